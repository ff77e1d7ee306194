<?xml version="1.0"?>
<opsa-mef>
  <define-fault-tree name="Support">
    <define-gate name="NoPower">
      <and>
        <basic-event name="Grid"/>
        <or><basic-event name="Diesel"/><gate name="NoWater"/></or>
      </and>
    </define-gate>
    <define-gate name="NoWater">
      <or><basic-event name="WaterPump"/><gate name="NoPower"/></or>
    </define-gate>
    <define-basic-event name="Grid"><float value="0.01"/></define-basic-event>
    <define-basic-event name="Diesel"><float value="0.03"/></define-basic-event>
    <define-basic-event name="WaterPump"><float value="0.01"/></define-basic-event>
  </define-fault-tree>
</opsa-mef>
