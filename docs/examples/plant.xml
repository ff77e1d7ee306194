<?xml version="1.0"?>
<opsa-mef>
  <define-initiating-event name="Trip" event-tree="Shutdown">
    <frequency><float value="3"/></frequency>
  </define-initiating-event>
  <define-event-tree name="Shutdown">
    <define-functional-event name="Cooling"/>
    <define-sequence name="Stopped"/>
    <define-sequence name="Scorched"/>
    <initial-state>
      <fork functional-event="Cooling">
        <path state="works">
          <collect-formula><not><gate name="NoFlow"/></not></collect-formula>
          <sequence name="Stopped"/>
        </path>
        <path state="fails">
          <collect-formula><gate name="NoFlow"/></collect-formula>
          <sequence name="Scorched"/>
        </path>
      </fork>
    </initial-state>
  </define-event-tree>

  <define-consequence name="Damage"><initiating-event name="Trip"/><sequence name="Scorched"/></define-consequence>
  <define-consequence name="Leak"><initiating-event name="Overheating"/><sequence name="Burst"/></define-consequence>
  <define-consequence-group name="Loss">
    <consequence name="Damage"/>
    <consequence name="Leak"/>
  </define-consequence-group>

  <define-alignment name="Year">
    <define-phase name="Usual" time-fraction="0.95"/>
    <define-phase name="Overhaul" time-fraction="0.05">
      <set-house-event name="Service"><constant value="true"/></set-house-event>
    </define-phase>
  </define-alignment>
</opsa-mef>
