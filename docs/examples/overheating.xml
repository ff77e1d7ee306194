<?xml version="1.0"?>
<opsa-mef>
  <define-initiating-event name="Overheating" event-tree="Response"/>
  <define-event-tree name="Response">
    <define-functional-event name="Cool"/>
    <define-functional-event name="Vent"/>
    <define-sequence name="Cooled"><label>No harm</label></define-sequence>
    <define-sequence name="Vented"><label>The batch is lost</label></define-sequence>
    <define-sequence name="Burst"><label>The vessel bursts</label></define-sequence>
    <initial-state>
      <collect-expression><float value="0.2"/></collect-expression>
      <fork functional-event="Cool">
        <path state="works">
          <collect-formula><not><gate name="NoFlow"/></not></collect-formula>
          <sequence name="Cooled"/>
        </path>
        <path state="fails">
          <collect-formula><gate name="NoFlow"/></collect-formula>
          <fork functional-event="Vent">
            <path state="works">
              <collect-formula><not><gate name="NoVent"/></not></collect-formula>
              <sequence name="Vented"/>
            </path>
            <path state="fails">
              <collect-formula><gate name="NoVent"/></collect-formula>
              <sequence name="Burst"/>
            </path>
          </fork>
        </path>
      </fork>
    </initial-state>
  </define-event-tree>
  <define-fault-tree name="Venting">
    <define-gate name="NoVent">
      <label>The relief valve stays shut</label>
      <or><event name="Valve"/><gate name="NoPower"/></or>
    </define-gate>
    <define-basic-event name="Valve"><float value="0.002"/></define-basic-event>
  </define-fault-tree>
</opsa-mef>
