<?xml version="1.0"?>
<opsa-mef>
  <define-fault-tree name="Cooling">
    <define-gate name="NoFlow">
      <label>Neither train delivers water</label>
      <and><gate name="TrainA"/><gate name="TrainB"/></and>
    </define-gate>
    <define-gate name="TrainA">
      <or><event name="PumpA"/><gate name="NoPower"/></or>
    </define-gate>
    <define-gate name="TrainB">
      <or><event name="PumpB"/><gate name="NoPower"/><house-event name="Service"/></or>
    </define-gate>
    <define-gate name="NoPower">
      <and><event name="Grid"/><event name="Diesel"/></and>
    </define-gate>
  </define-fault-tree>
  <define-CCF-group name="Pumps" model="beta-factor">
    <members><basic-event name="PumpA"/><basic-event name="PumpB"/></members>
    <distribution><exponential><float value="2e-6"/><system-mission-time/></exponential></distribution>
    <factor><float value="0.05"/></factor>
  </define-CCF-group>
  <model-data>
    <define-basic-event name="Grid"><float value="0.01"/></define-basic-event>
    <define-basic-event name="Diesel"><float value="0.03"/></define-basic-event>
    <define-house-event name="Service"><constant value="false"/></define-house-event>
  </model-data>
</opsa-mef>
