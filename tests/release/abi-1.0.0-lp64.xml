<abi-corpus version='2.1'>
  <elf-function-symbols>
    <elf-symbol name='vnor_address' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='vnor_age' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='vnor_arm_cut' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='vnor_bus_poll' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='vnor_bus_pulse' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='vnor_bus_read' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='vnor_bus_run' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='vnor_bus_write' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='vnor_chip_advance' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='vnor_chip_arm_cut' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='vnor_chip_bus_read' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='vnor_chip_bus_run' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='vnor_chip_bus_write' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='vnor_chip_erase' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='vnor_chip_erases' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='vnor_chip_fault_add' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='vnor_chip_fault_clear' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='vnor_chip_init' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='vnor_chip_last_error' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='vnor_chip_memory_size' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='vnor_chip_next_event' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='vnor_chip_program' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='vnor_chip_read' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='vnor_chip_set_erases' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='vnor_chip_set_protection' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='vnor_chip_take_finding' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='vnor_chip_time' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='vnor_chip_write' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='vnor_clone' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='vnor_close' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='vnor_connect' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='vnor_connect_with' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='vnor_create' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='vnor_create_scratch' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='vnor_delete' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='vnor_disconnect' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='vnor_endure' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='vnor_endure_cancel' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='vnor_endure_wait' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='vnor_erase' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='vnor_erase_chip' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='vnor_event_kind_name' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='vnor_export' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='vnor_extended_lock' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='vnor_extended_program' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='vnor_extended_read' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='vnor_fault_add' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='vnor_fault_clear' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='vnor_fault_name' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='vnor_finding_id_at' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='vnor_flash_name' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='vnor_flash_part' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='vnor_free' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='vnor_get_faults' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='vnor_get_findings' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='vnor_get_info' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='vnor_get_snapshots' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='vnor_get_time' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='vnor_get_trace' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='vnor_get_wear' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='vnor_identify' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='vnor_import' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='vnor_is_ready' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='vnor_last_error' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='vnor_last_error_offset' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='vnor_level_name' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='vnor_list' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='vnor_load' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='vnor_load_segments' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='vnor_lock' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='vnor_next_event' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='vnor_open' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='vnor_part_at' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='vnor_part_bank' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='vnor_part_block' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='vnor_part_block_at' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='vnor_part_find' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='vnor_part_group' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='vnor_part_suggest' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='vnor_peek' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='vnor_pin_name' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='vnor_program' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='vnor_program_segments' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='vnor_protect' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='vnor_read' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='vnor_restore' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='vnor_set_erases' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='vnor_set_pin' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='vnor_set_power' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='vnor_set_progress' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='vnor_set_protection' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='vnor_set_supply' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='vnor_set_timeout' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='vnor_set_tracing' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='vnor_snapshot_delete' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='vnor_snapshot_save' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='vnor_status_name' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='vnor_subscribe' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='vnor_subscription_fd' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='vnor_sync' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='vnor_unlock' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='vnor_unprotect' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='vnor_unsubscribe' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='vnor_verify' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='vnor_verify_segments' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='vnor_version' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='vnor_wait' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='vnor_wait_ready' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='vnor_write' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='vnor_write_segments' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
  </elf-function-symbols>
  <elf-variable-symbols>
    <elf-symbol name='type_vnor_block' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='type_vnor_bytes' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='type_vnor_chip' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='type_vnor_clock' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='type_vnor_connect_options' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='type_vnor_copy_options' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='type_vnor_cut' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='type_vnor_cut_kind' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='type_vnor_cycle' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='type_vnor_decode' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='type_vnor_endurance' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='type_vnor_event' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='type_vnor_event_kind' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='type_vnor_event_list' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='type_vnor_extent' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='type_vnor_fault' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='type_vnor_fault_kind' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='type_vnor_fault_list' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='type_vnor_identity' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='type_vnor_info' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='type_vnor_info_list' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='type_vnor_level' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='type_vnor_memory' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='type_vnor_options' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='type_vnor_part' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='type_vnor_peer' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='type_vnor_pin' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='type_vnor_segment' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='type_vnor_snapshot' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='type_vnor_snapshot_list' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='type_vnor_status' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='type_vnor_step' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='type_vnor_step_kind' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='type_vnor_timing' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='type_vnor_wear' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='type_vnor_wear_sample' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='value_VNOR_DQ2' size='4' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='value_VNOR_DQ3' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='value_VNOR_DQ5' size='32' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='value_VNOR_DQ6' size='64' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='value_VNOR_DQ7' size='128' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
  </elf-variable-symbols>
  <abi-instr address-size='64' path='probe.c' language='LANG_C11'>
    <type-decl name='bool' size-in-bits='8' id='type-id-1'/>
    <type-decl name='char' size-in-bits='8' id='type-id-2'/>
    <array-type-def dimensions='1' type-id='type-id-2' size-in-bits='1024' id='type-id-3'>
      <subrange length='128' type-id='type-id-4' id='type-id-5'/>
    </array-type-def>
    <array-type-def dimensions='1' type-id='type-id-2' size-in-bits='256' id='type-id-6'>
      <subrange length='32' type-id='type-id-4' id='type-id-7'/>
    </array-type-def>
    <array-type-def dimensions='1' type-id='type-id-2' size-in-bits='32' id='type-id-8'>
      <subrange length='4' type-id='type-id-4' id='type-id-9'/>
    </array-type-def>
    <array-type-def dimensions='1' type-id='type-id-2' size-in-bits='512' id='type-id-10'>
      <subrange length='64' type-id='type-id-4' id='type-id-11'/>
    </array-type-def>
    <array-type-def dimensions='1' type-id='type-id-2' size-in-bits='64' id='type-id-12'>
      <subrange length='8' type-id='type-id-4' id='type-id-13'/>
    </array-type-def>
    <type-decl name='double' size-in-bits='64' id='type-id-14'/>
    <enum-decl name='vnor_clock' id='type-id-15'>
      <underlying-type type-id='type-id-16'/>
      <enumerator name='VNOR_CLOCK_REAL' value='0'/>
      <enumerator name='VNOR_CLOCK_VIRTUAL' value='1'/>
      <enumerator name='VNOR_CLOCK_SKIP' value='2'/>
    </enum-decl>
    <enum-decl name='vnor_cut_kind' id='type-id-17'>
      <underlying-type type-id='type-id-16'/>
      <enumerator name='VNOR_CUT_NONE' value='0'/>
      <enumerator name='VNOR_CUT_BEFORE' value='1'/>
      <enumerator name='VNOR_CUT_INSIDE' value='2'/>
      <enumerator name='VNOR_CUT_AFTER' value='3'/>
      <enumerator name='VNOR_CUT_TIME' value='4'/>
    </enum-decl>
    <enum-decl name='vnor_cycle' id='type-id-18'>
      <underlying-type type-id='type-id-16'/>
      <enumerator name='VNOR_CYCLE_NONE' value='0'/>
      <enumerator name='VNOR_CYCLE_READ' value='1'/>
      <enumerator name='VNOR_CYCLE_WRITE' value='2'/>
    </enum-decl>
    <enum-decl name='vnor_decode' id='type-id-19'>
      <underlying-type type-id='type-id-16'/>
      <enumerator name='VNOR_DECODE_EXACT' value='0'/>
      <enumerator name='VNOR_DECODE_LENIENT' value='1'/>
    </enum-decl>
    <enum-decl name='vnor_event_kind' id='type-id-20'>
      <underlying-type type-id='type-id-16'/>
      <enumerator name='VNOR_EVENT_MISSED' value='1'/>
      <enumerator name='VNOR_EVENT_FINDING' value='2'/>
      <enumerator name='VNOR_EVENT_FINISHED' value='3'/>
      <enumerator name='VNOR_EVENT_FAILED' value='4'/>
      <enumerator name='VNOR_EVENT_INTERRUPTED' value='5'/>
      <enumerator name='VNOR_EVENT_POWER' value='6'/>
      <enumerator name='VNOR_EVENT_PROTECTION' value='7'/>
      <enumerator name='VNOR_EVENT_READ' value='8'/>
      <enumerator name='VNOR_EVENT_WRITE' value='9'/>
      <enumerator name='VNOR_EVENT_STATUS' value='10'/>
      <enumerator name='VNOR_EVENT_PIN' value='11'/>
      <enumerator name='VNOR_EVENT_COMMAND' value='12'/>
      <enumerator name='VNOR_EVENT_STARTED' value='13'/>
    </enum-decl>
    <enum-decl name='vnor_fault_kind' id='type-id-21'>
      <underlying-type type-id='type-id-16'/>
      <enumerator name='VNOR_FAULT_STUCK_0' value='1'/>
      <enumerator name='VNOR_FAULT_STUCK_1' value='2'/>
      <enumerator name='VNOR_FAULT_FLIP' value='3'/>
      <enumerator name='VNOR_FAULT_PROGRAM' value='4'/>
      <enumerator name='VNOR_FAULT_ERASE' value='5'/>
      <enumerator name='VNOR_FAULT_HANG' value='6'/>
    </enum-decl>
    <enum-decl name='vnor_level' id='type-id-22'>
      <underlying-type type-id='type-id-16'/>
      <enumerator name='VNOR_LEVEL_LOGIC' value='0'/>
      <enumerator name='VNOR_LEVEL_LOW' value='1'/>
      <enumerator name='VNOR_LEVEL_HIGH' value='2'/>
      <enumerator name='VNOR_LEVEL_VID' value='3'/>
      <enumerator name='VNOR_LEVEL_VPP' value='4'/>
    </enum-decl>
    <enum-decl name='vnor_pin' id='type-id-23'>
      <underlying-type type-id='type-id-16'/>
      <enumerator name='VNOR_PIN_RP' value='0'/>
      <enumerator name='VNOR_PIN_WP' value='1'/>
      <enumerator name='VNOR_PIN_BYTE' value='2'/>
      <enumerator name='VNOR_PIN_A9' value='3'/>
      <enumerator name='VNOR_PIN_G' value='4'/>
      <enumerator name='VNOR_PIN_E' value='5'/>
    </enum-decl>
    <enum-decl name='vnor_status' id='type-id-24'>
      <underlying-type type-id='type-id-16'/>
      <enumerator name='VNOR_OK' value='0'/>
      <enumerator name='VNOR_E_INVALID' value='1'/>
      <enumerator name='VNOR_E_NOT_FOUND' value='2'/>
      <enumerator name='VNOR_E_EXISTS' value='3'/>
      <enumerator name='VNOR_E_RANGE' value='4'/>
      <enumerator name='VNOR_E_PROTECTED' value='5'/>
      <enumerator name='VNOR_E_NEEDS_ERASE' value='6'/>
      <enumerator name='VNOR_E_MISMATCH' value='7'/>
      <enumerator name='VNOR_E_FAILED' value='8'/>
      <enumerator name='VNOR_E_POWER' value='9'/>
      <enumerator name='VNOR_E_RESET' value='10'/>
      <enumerator name='VNOR_E_STATE' value='11'/>
      <enumerator name='VNOR_E_TIMEOUT' value='12'/>
      <enumerator name='VNOR_E_CANCELLED' value='13'/>
      <enumerator name='VNOR_E_UNSUPPORTED' value='14'/>
      <enumerator name='VNOR_E_LIMIT' value='15'/>
      <enumerator name='VNOR_E_NO_MEMORY' value='16'/>
      <enumerator name='VNOR_E_STORAGE' value='17'/>
      <enumerator name='VNOR_E_CORRUPT' value='18'/>
      <enumerator name='VNOR_E_CONNECTION' value='19'/>
      <enumerator name='VNOR_E_PROTOCOL' value='20'/>
      <enumerator name='VNOR_E_DENIED' value='21'/>
    </enum-decl>
    <enum-decl name='vnor_step_kind' id='type-id-25'>
      <underlying-type type-id='type-id-16'/>
      <enumerator name='VNOR_STEP_WRITE' value='1'/>
      <enumerator name='VNOR_STEP_READ' value='2'/>
      <enumerator name='VNOR_STEP_WAIT' value='3'/>
      <enumerator name='VNOR_STEP_POLL' value='4'/>
      <enumerator name='VNOR_STEP_PIN' value='5'/>
      <enumerator name='VNOR_STEP_SUPPLY' value='6'/>
      <enumerator name='VNOR_STEP_PULSE' value='7'/>
      <enumerator name='VNOR_STEP_READY' value='8'/>
      <enumerator name='VNOR_STEP_WAIT_READY' value='9'/>
    </enum-decl>
    <enum-decl name='vnor_timing' id='type-id-26'>
      <underlying-type type-id='type-id-16'/>
      <enumerator name='VNOR_TIMING_TYPICAL' value='0'/>
      <enumerator name='VNOR_TIMING_MAX' value='1'/>
      <enumerator name='VNOR_TIMING_RANDOM' value='2'/>
    </enum-decl>
    <type-decl name='int' size-in-bits='32' id='type-id-27'/>
    <type-decl name='long int' size-in-bits='64' id='type-id-28'/>
    <class-decl name='vnor_block' size-in-bits='192' is-struct='yes' visibility='default' id='type-id-29'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='index' type-id='type-id-30' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='32'>
        <var-decl name='offset' type-id='type-id-30' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='size' type-id='type-id-30' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='96'>
        <var-decl name='is_protected' type-id='type-id-1' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='104'>
        <var-decl name='failed' type-id='type-id-1' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='128'>
        <var-decl name='erases' type-id='type-id-31' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='vnor_bytes' size-in-bits='128' is-struct='yes' visibility='default' id='type-id-32'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='size' type-id='type-id-33' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='data' type-id='type-id-34' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='vnor_chip' size-in-bits='131072' is-struct='yes' visibility='default' id='type-id-35'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='state' type-id='type-id-36' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='vnor_connect_options' size-in-bits='256' is-struct='yes' visibility='default' id='type-id-37'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='struct_size' type-id='type-id-33' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='address' type-id='type-id-38' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='128'>
        <var-decl name='token_file' type-id='type-id-38' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='192'>
        <var-decl name='timeout_ms' type-id='type-id-30' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='224'>
        <var-decl name='socket_only' type-id='type-id-30' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='vnor_copy_options' size-in-bits='128' is-struct='yes' visibility='default' id='type-id-39'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='struct_size' type-id='type-id-33' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='scratch' type-id='type-id-1' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='72'>
        <var-decl name='set_clock' type-id='type-id-1' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='96'>
        <var-decl name='clock' type-id='type-id-40' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='vnor_cut' size-in-bits='320' is-struct='yes' visibility='default' id='type-id-41'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='struct_size' type-id='type-id-33' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='kind' type-id='type-id-42' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='128'>
        <var-decl name='operation' type-id='type-id-31' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='192'>
        <var-decl name='fraction' type-id='type-id-14' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='256'>
        <var-decl name='time_ns' type-id='type-id-31' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='vnor_endurance' size-in-bits='384' is-struct='yes' visibility='default' id='type-id-43'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='running' type-id='type-id-1' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='8'>
        <var-decl name='until_failure' type-id='type-id-1' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='32'>
        <var-decl name='status' type-id='type-id-44' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='message' type-id='type-id-38' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='128'>
        <var-decl name='block' type-id='type-id-30' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='192'>
        <var-decl name='cycles' type-id='type-id-31' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='256'>
        <var-decl name='cycles_done' type-id='type-id-31' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='320'>
        <var-decl name='elapsed_ns' type-id='type-id-31' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='vnor_event' size-in-bits='576' is-struct='yes' visibility='default' id='type-id-45'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='kind' type-id='type-id-46' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='name' type-id='type-id-38' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='128'>
        <var-decl name='text' type-id='type-id-38' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='192'>
        <var-decl name='time_ns' type-id='type-id-31' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='256'>
        <var-decl name='client' type-id='type-id-30' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='288'>
        <var-decl name='pid' type-id='type-id-30' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='320'>
        <var-decl name='cycle' type-id='type-id-47' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='352'>
        <var-decl name='address' type-id='type-id-30' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='384'>
        <var-decl name='data' type-id='type-id-48' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='416'>
        <var-decl name='block' type-id='type-id-49' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='448'>
        <var-decl name='count' type-id='type-id-31' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='512'>
        <var-decl name='operation' type-id='type-id-31' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='vnor_event_list' size-in-bits='192' is-struct='yes' visibility='default' id='type-id-50'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='count' type-id='type-id-33' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='items' type-id='type-id-51' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='128'>
        <var-decl name='dropped' type-id='type-id-31' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='vnor_extent' size-in-bits='64' is-struct='yes' visibility='default' id='type-id-52'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='offset' type-id='type-id-30' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='32'>
        <var-decl name='size' type-id='type-id-30' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='vnor_fault' size-in-bits='256' is-struct='yes' visibility='default' id='type-id-53'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='struct_size' type-id='type-id-33' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='id' type-id='type-id-30' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='96'>
        <var-decl name='kind' type-id='type-id-54' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='128'>
        <var-decl name='offset' type-id='type-id-30' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='160'>
        <var-decl name='size' type-id='type-id-30' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='192'>
        <var-decl name='bit' type-id='type-id-30' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='224'>
        <var-decl name='reserved' type-id='type-id-30' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='vnor_fault_list' size-in-bits='128' is-struct='yes' visibility='default' id='type-id-55'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='count' type-id='type-id-33' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='items' type-id='type-id-56' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='vnor_identity' size-in-bits='128' is-struct='yes' visibility='default' id='type-id-57'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='maker' type-id='type-id-48' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='16'>
        <var-decl name='device' type-id='type-id-48' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='32'>
        <var-decl name='has_cfi' type-id='type-id-1' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='40'>
        <var-decl name='factory_locked' type-id='type-id-1' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='security_code' type-id='type-id-31' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='vnor_info' size-in-bits='960' is-struct='yes' visibility='default' id='type-id-58'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='name' type-id='type-id-38' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='options' type-id='type-id-59' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='128'>
        <var-decl name='size' type-id='type-id-30' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='160'>
        <var-decl name='scratch' type-id='type-id-1' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='192'>
        <var-decl name='problem' type-id='type-id-38' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='256'>
        <var-decl name='mode' type-id='type-id-38' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='320'>
        <var-decl name='time_ns' type-id='type-id-31' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='384'>
        <var-decl name='operations' type-id='type-id-31' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='448'>
        <var-decl name='width' type-id='type-id-30' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='480'>
        <var-decl name='supply_mv' type-id='type-id-30' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='512'>
        <var-decl name='powered' type-id='type-id-1' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='520'>
        <var-decl name='ready' type-id='type-id-1' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='528'>
        <var-decl name='extended_locked' type-id='type-id-1' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='536'>
        <var-decl name='tracing' type-id='type-id-1' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='576'>
        <var-decl name='pin_count' type-id='type-id-33' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='640'>
        <var-decl name='pins' type-id='type-id-60' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='704'>
        <var-decl name='cut' type-id='type-id-61' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='768'>
        <var-decl name='findings' type-id='type-id-31' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='832'>
        <var-decl name='peer_count' type-id='type-id-33' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='896'>
        <var-decl name='peers' type-id='type-id-62' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='vnor_info_list' size-in-bits='128' is-struct='yes' visibility='default' id='type-id-63'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='count' type-id='type-id-33' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='items' type-id='type-id-64' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='vnor_memory' size-in-bits='128' is-struct='yes' visibility='default' id='type-id-65'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='bytes' type-id='type-id-66' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='size' type-id='type-id-33' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='vnor_options' size-in-bits='512' is-struct='yes' visibility='default' id='type-id-67'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='struct_size' type-id='type-id-33' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='part' type-id='type-id-38' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='128'>
        <var-decl name='width' type-id='type-id-30' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='160'>
        <var-decl name='clock' type-id='type-id-40' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='192'>
        <var-decl name='speed' type-id='type-id-14' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='256'>
        <var-decl name='timing' type-id='type-id-68' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='288'>
        <var-decl name='grade_ns' type-id='type-id-30' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='320'>
        <var-decl name='seed' type-id='type-id-31' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='384'>
        <var-decl name='endurance' type-id='type-id-30' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='416'>
        <var-decl name='decode' type-id='type-id-69' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='448'>
        <var-decl name='maker' type-id='type-id-48' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='464'>
        <var-decl name='device' type-id='type-id-48' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='480'>
        <var-decl name='unstable' type-id='type-id-1' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='488'>
        <var-decl name='factory_locked' type-id='type-id-1' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='496'>
        <var-decl name='silent_overwrite' type-id='type-id-1' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='504'>
        <var-decl name='reserved' type-id='type-id-1' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='vnor_part' size-in-bits='704' is-struct='yes' visibility='default' id='type-id-70'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='name' type-id='type-id-38' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='size' type-id='type-id-30' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='96'>
        <var-decl name='block_count' type-id='type-id-30' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='128'>
        <var-decl name='bank_count' type-id='type-id-30' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='160'>
        <var-decl name='extended_size' type-id='type-id-30' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='192'>
        <var-decl name='maker' type-id='type-id-48' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='208'>
        <var-decl name='device' type-id='type-id-48' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='224'>
        <var-decl name='supply_mv' type-id='type-id-48' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='240'>
        <var-decl name='max_width' type-id='type-id-71' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='248'>
        <var-decl name='has_cfi' type-id='type-id-1' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='256'>
        <var-decl name='grades_ns' type-id='type-id-72' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='320'>
        <var-decl name='program_ns' type-id='type-id-31' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='384'>
        <var-decl name='program_max_ns' type-id='type-id-31' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='448'>
        <var-decl name='block_erase_ns' type-id='type-id-31' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='512'>
        <var-decl name='block_erase_max_ns' type-id='type-id-31' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='576'>
        <var-decl name='chip_erase_ns' type-id='type-id-31' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='640'>
        <var-decl name='chip_erase_max_ns' type-id='type-id-31' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='vnor_peer' size-in-bits='192' is-struct='yes' visibility='default' id='type-id-73'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='client' type-id='type-id-30' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='32'>
        <var-decl name='pid' type-id='type-id-30' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='program' type-id='type-id-38' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='128'>
        <var-decl name='direct' type-id='type-id-1' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='136'>
        <var-decl name='holds_bus' type-id='type-id-1' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='vnor_segment' size-in-bits='128' is-struct='yes' visibility='default' id='type-id-74'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='offset' type-id='type-id-30' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='32'>
        <var-decl name='size' type-id='type-id-30' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='data' type-id='type-id-75' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='vnor_snapshot' size-in-bits='256' is-struct='yes' visibility='default' id='type-id-76'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='name' type-id='type-id-38' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='created' type-id='type-id-77' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='128'>
        <var-decl name='time_ns' type-id='type-id-31' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='192'>
        <var-decl name='size' type-id='type-id-31' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='vnor_snapshot_list' size-in-bits='128' is-struct='yes' visibility='default' id='type-id-78'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='count' type-id='type-id-33' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='items' type-id='type-id-79' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='vnor_step' size-in-bits='128' is-struct='yes' visibility='default' id='type-id-80'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='kind' type-id='type-id-71' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='8'>
        <var-decl name='status' type-id='type-id-71' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='16'>
        <var-decl name='data' type-id='type-id-48' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='32'>
        <var-decl name='address' type-id='type-id-30' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='duration_ns' type-id='type-id-31' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='vnor_wear' size-in-bits='448' is-struct='yes' visibility='default' id='type-id-81'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='block_count' type-id='type-id-33' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='blocks' type-id='type-id-82' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='128'>
        <var-decl name='endurance' type-id='type-id-30' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='192'>
        <var-decl name='time_ns' type-id='type-id-31' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='256'>
        <var-decl name='life_left_s' type-id='type-id-14' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='320'>
        <var-decl name='sample_count' type-id='type-id-33' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='384'>
        <var-decl name='samples' type-id='type-id-83' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='vnor_wear_sample' size-in-bits='192' is-struct='yes' visibility='default' id='type-id-84'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='time_ns' type-id='type-id-31' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='total_erases' type-id='type-id-31' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='128'>
        <var-decl name='max_erases' type-id='type-id-31' visibility='default'/>
      </data-member>
    </class-decl>
    <typedef-decl name='int32_t' type-id='type-id-27' id='type-id-49'/>
    <typedef-decl name='int64_t' type-id='type-id-28' id='type-id-77'/>
    <typedef-decl name='size_t' type-id='type-id-4' id='type-id-33'/>
    <typedef-decl name='uint16_t' type-id='type-id-85' id='type-id-48'/>
    <typedef-decl name='uint32_t' type-id='type-id-86' id='type-id-30'/>
    <typedef-decl name='uint64_t' type-id='type-id-4' id='type-id-31'/>
    <typedef-decl name='uint8_t' type-id='type-id-87' id='type-id-71'/>
    <typedef-decl name='vnor_block' type-id='type-id-29' id='type-id-88'/>
    <typedef-decl name='vnor_bytes' type-id='type-id-32' id='type-id-89'/>
    <typedef-decl name='vnor_chip' type-id='type-id-35' id='type-id-90'/>
    <typedef-decl name='vnor_client' type-id='type-id-91' id='type-id-92'/>
    <typedef-decl name='vnor_clock' type-id='type-id-15' id='type-id-40'/>
    <typedef-decl name='vnor_connect_options' type-id='type-id-37' id='type-id-93'/>
    <typedef-decl name='vnor_copy_options' type-id='type-id-39' id='type-id-94'/>
    <typedef-decl name='vnor_cut' type-id='type-id-41' id='type-id-95'/>
    <typedef-decl name='vnor_cut_kind' type-id='type-id-17' id='type-id-42'/>
    <typedef-decl name='vnor_cycle' type-id='type-id-18' id='type-id-47'/>
    <typedef-decl name='vnor_decode' type-id='type-id-19' id='type-id-69'/>
    <typedef-decl name='vnor_endurance' type-id='type-id-43' id='type-id-96'/>
    <typedef-decl name='vnor_event' type-id='type-id-45' id='type-id-97'/>
    <typedef-decl name='vnor_event_kind' type-id='type-id-20' id='type-id-46'/>
    <typedef-decl name='vnor_event_list' type-id='type-id-50' id='type-id-98'/>
    <typedef-decl name='vnor_extent' type-id='type-id-52' id='type-id-99'/>
    <typedef-decl name='vnor_fault' type-id='type-id-53' id='type-id-100'/>
    <typedef-decl name='vnor_fault_kind' type-id='type-id-21' id='type-id-54'/>
    <typedef-decl name='vnor_fault_list' type-id='type-id-55' id='type-id-101'/>
    <typedef-decl name='vnor_flash' type-id='type-id-102' id='type-id-103'/>
    <typedef-decl name='vnor_identity' type-id='type-id-57' id='type-id-104'/>
    <typedef-decl name='vnor_info' type-id='type-id-58' id='type-id-105'/>
    <typedef-decl name='vnor_info_list' type-id='type-id-63' id='type-id-106'/>
    <typedef-decl name='vnor_level' type-id='type-id-22' id='type-id-107'/>
    <typedef-decl name='vnor_memory' type-id='type-id-65' id='type-id-108'/>
    <typedef-decl name='vnor_options' type-id='type-id-67' id='type-id-109'/>
    <typedef-decl name='vnor_part' type-id='type-id-70' id='type-id-110'/>
    <typedef-decl name='vnor_peer' type-id='type-id-73' id='type-id-111'/>
    <typedef-decl name='vnor_pin' type-id='type-id-23' id='type-id-112'/>
    <typedef-decl name='vnor_progress_fn' type-id='type-id-113' id='type-id-114'/>
    <typedef-decl name='vnor_segment' type-id='type-id-74' id='type-id-115'/>
    <typedef-decl name='vnor_snapshot' type-id='type-id-76' id='type-id-116'/>
    <typedef-decl name='vnor_snapshot_list' type-id='type-id-78' id='type-id-117'/>
    <typedef-decl name='vnor_status' type-id='type-id-24' id='type-id-44'/>
    <typedef-decl name='vnor_step' type-id='type-id-80' id='type-id-118'/>
    <typedef-decl name='vnor_step_kind' type-id='type-id-25' id='type-id-119'/>
    <typedef-decl name='vnor_subscription' type-id='type-id-120' id='type-id-121'/>
    <typedef-decl name='vnor_timing' type-id='type-id-26' id='type-id-68'/>
    <typedef-decl name='vnor_wear' type-id='type-id-81' id='type-id-122'/>
    <typedef-decl name='vnor_wear_sample' type-id='type-id-84' id='type-id-123'/>
    <array-type-def dimensions='1' type-id='type-id-31' size-in-bits='131072' id='type-id-36'>
      <subrange length='2048' type-id='type-id-4' id='type-id-124'/>
    </array-type-def>
    <type-decl name='unnamed-enum-underlying-type-32' is-anonymous='yes' size-in-bits='32' alignment-in-bits='32' id='type-id-16'/>
    <type-decl name='unsigned char' size-in-bits='8' id='type-id-87'/>
    <type-decl name='unsigned int' size-in-bits='32' id='type-id-86'/>
    <type-decl name='unsigned long int' size-in-bits='64' id='type-id-4'/>
    <type-decl name='unsigned short int' size-in-bits='16' id='type-id-85'/>
    <pointer-type-def type-id='type-id-1' size-in-bits='64' id='type-id-125'/>
    <pointer-type-def type-id='type-id-2' size-in-bits='64' id='type-id-126'/>
    <qualified-type-def type-id='type-id-2' const='yes' id='type-id-127'/>
    <pointer-type-def type-id='type-id-127' size-in-bits='64' id='type-id-38'/>
    <qualified-type-def type-id='type-id-48' const='yes' id='type-id-128'/>
    <pointer-type-def type-id='type-id-128' size-in-bits='64' id='type-id-72'/>
    <qualified-type-def type-id='type-id-30' const='yes' id='type-id-129'/>
    <pointer-type-def type-id='type-id-129' size-in-bits='64' id='type-id-130'/>
    <qualified-type-def type-id='type-id-71' const='yes' id='type-id-131'/>
    <pointer-type-def type-id='type-id-131' size-in-bits='64' id='type-id-34'/>
    <qualified-type-def type-id='type-id-88' const='yes' id='type-id-132'/>
    <pointer-type-def type-id='type-id-132' size-in-bits='64' id='type-id-133'/>
    <qualified-type-def type-id='type-id-133' const='yes' id='type-id-134'/>
    <pointer-type-def type-id='type-id-134' size-in-bits='64' id='type-id-82'/>
    <qualified-type-def type-id='type-id-90' const='yes' id='type-id-135'/>
    <pointer-type-def type-id='type-id-135' size-in-bits='64' id='type-id-136'/>
    <qualified-type-def type-id='type-id-92' const='yes' id='type-id-137'/>
    <pointer-type-def type-id='type-id-137' size-in-bits='64' id='type-id-138'/>
    <qualified-type-def type-id='type-id-93' const='yes' id='type-id-139'/>
    <pointer-type-def type-id='type-id-139' size-in-bits='64' id='type-id-140'/>
    <qualified-type-def type-id='type-id-94' const='yes' id='type-id-141'/>
    <pointer-type-def type-id='type-id-141' size-in-bits='64' id='type-id-142'/>
    <qualified-type-def type-id='type-id-95' const='yes' id='type-id-143'/>
    <pointer-type-def type-id='type-id-143' size-in-bits='64' id='type-id-61'/>
    <qualified-type-def type-id='type-id-97' const='yes' id='type-id-144'/>
    <pointer-type-def type-id='type-id-144' size-in-bits='64' id='type-id-145'/>
    <qualified-type-def type-id='type-id-145' const='yes' id='type-id-146'/>
    <pointer-type-def type-id='type-id-146' size-in-bits='64' id='type-id-51'/>
    <pointer-type-def type-id='type-id-145' size-in-bits='64' id='type-id-147'/>
    <qualified-type-def type-id='type-id-100' const='yes' id='type-id-148'/>
    <pointer-type-def type-id='type-id-148' size-in-bits='64' id='type-id-149'/>
    <qualified-type-def type-id='type-id-149' const='yes' id='type-id-150'/>
    <pointer-type-def type-id='type-id-150' size-in-bits='64' id='type-id-56'/>
    <qualified-type-def type-id='type-id-103' const='yes' id='type-id-151'/>
    <pointer-type-def type-id='type-id-151' size-in-bits='64' id='type-id-152'/>
    <qualified-type-def type-id='type-id-105' const='yes' id='type-id-153'/>
    <pointer-type-def type-id='type-id-153' size-in-bits='64' id='type-id-154'/>
    <qualified-type-def type-id='type-id-154' const='yes' id='type-id-155'/>
    <pointer-type-def type-id='type-id-155' size-in-bits='64' id='type-id-64'/>
    <qualified-type-def type-id='type-id-107' const='yes' id='type-id-156'/>
    <pointer-type-def type-id='type-id-156' size-in-bits='64' id='type-id-60'/>
    <qualified-type-def type-id='type-id-109' const='yes' id='type-id-157'/>
    <pointer-type-def type-id='type-id-157' size-in-bits='64' id='type-id-59'/>
    <qualified-type-def type-id='type-id-110' const='yes' id='type-id-158'/>
    <pointer-type-def type-id='type-id-158' size-in-bits='64' id='type-id-159'/>
    <qualified-type-def type-id='type-id-111' const='yes' id='type-id-160'/>
    <pointer-type-def type-id='type-id-160' size-in-bits='64' id='type-id-161'/>
    <qualified-type-def type-id='type-id-161' const='yes' id='type-id-162'/>
    <pointer-type-def type-id='type-id-162' size-in-bits='64' id='type-id-62'/>
    <qualified-type-def type-id='type-id-115' const='yes' id='type-id-163'/>
    <pointer-type-def type-id='type-id-163' size-in-bits='64' id='type-id-164'/>
    <qualified-type-def type-id='type-id-116' const='yes' id='type-id-165'/>
    <pointer-type-def type-id='type-id-165' size-in-bits='64' id='type-id-166'/>
    <qualified-type-def type-id='type-id-166' const='yes' id='type-id-167'/>
    <pointer-type-def type-id='type-id-167' size-in-bits='64' id='type-id-79'/>
    <qualified-type-def type-id='type-id-121' const='yes' id='type-id-168'/>
    <pointer-type-def type-id='type-id-168' size-in-bits='64' id='type-id-169'/>
    <qualified-type-def type-id='type-id-123' const='yes' id='type-id-170'/>
    <pointer-type-def type-id='type-id-170' size-in-bits='64' id='type-id-171'/>
    <qualified-type-def type-id='type-id-171' const='yes' id='type-id-172'/>
    <pointer-type-def type-id='type-id-172' size-in-bits='64' id='type-id-83'/>
    <pointer-type-def type-id='type-id-48' size-in-bits='64' id='type-id-173'/>
    <pointer-type-def type-id='type-id-30' size-in-bits='64' id='type-id-174'/>
    <pointer-type-def type-id='type-id-31' size-in-bits='64' id='type-id-175'/>
    <pointer-type-def type-id='type-id-71' size-in-bits='64' id='type-id-66'/>
    <pointer-type-def type-id='type-id-88' size-in-bits='64' id='type-id-176'/>
    <pointer-type-def type-id='type-id-89' size-in-bits='64' id='type-id-177'/>
    <pointer-type-def type-id='type-id-177' size-in-bits='64' id='type-id-178'/>
    <pointer-type-def type-id='type-id-90' size-in-bits='64' id='type-id-179'/>
    <pointer-type-def type-id='type-id-92' size-in-bits='64' id='type-id-180'/>
    <pointer-type-def type-id='type-id-180' size-in-bits='64' id='type-id-181'/>
    <pointer-type-def type-id='type-id-40' size-in-bits='64' id='type-id-182'/>
    <pointer-type-def type-id='type-id-93' size-in-bits='64' id='type-id-183'/>
    <pointer-type-def type-id='type-id-94' size-in-bits='64' id='type-id-184'/>
    <pointer-type-def type-id='type-id-95' size-in-bits='64' id='type-id-185'/>
    <pointer-type-def type-id='type-id-42' size-in-bits='64' id='type-id-186'/>
    <pointer-type-def type-id='type-id-47' size-in-bits='64' id='type-id-187'/>
    <pointer-type-def type-id='type-id-69' size-in-bits='64' id='type-id-188'/>
    <pointer-type-def type-id='type-id-96' size-in-bits='64' id='type-id-189'/>
    <pointer-type-def type-id='type-id-189' size-in-bits='64' id='type-id-190'/>
    <pointer-type-def type-id='type-id-97' size-in-bits='64' id='type-id-191'/>
    <pointer-type-def type-id='type-id-46' size-in-bits='64' id='type-id-192'/>
    <pointer-type-def type-id='type-id-98' size-in-bits='64' id='type-id-193'/>
    <pointer-type-def type-id='type-id-193' size-in-bits='64' id='type-id-194'/>
    <pointer-type-def type-id='type-id-99' size-in-bits='64' id='type-id-195'/>
    <pointer-type-def type-id='type-id-100' size-in-bits='64' id='type-id-196'/>
    <pointer-type-def type-id='type-id-54' size-in-bits='64' id='type-id-197'/>
    <pointer-type-def type-id='type-id-101' size-in-bits='64' id='type-id-198'/>
    <pointer-type-def type-id='type-id-198' size-in-bits='64' id='type-id-199'/>
    <pointer-type-def type-id='type-id-103' size-in-bits='64' id='type-id-200'/>
    <pointer-type-def type-id='type-id-200' size-in-bits='64' id='type-id-201'/>
    <pointer-type-def type-id='type-id-104' size-in-bits='64' id='type-id-202'/>
    <pointer-type-def type-id='type-id-202' size-in-bits='64' id='type-id-203'/>
    <pointer-type-def type-id='type-id-105' size-in-bits='64' id='type-id-204'/>
    <pointer-type-def type-id='type-id-204' size-in-bits='64' id='type-id-205'/>
    <pointer-type-def type-id='type-id-106' size-in-bits='64' id='type-id-206'/>
    <pointer-type-def type-id='type-id-206' size-in-bits='64' id='type-id-207'/>
    <pointer-type-def type-id='type-id-107' size-in-bits='64' id='type-id-208'/>
    <pointer-type-def type-id='type-id-108' size-in-bits='64' id='type-id-209'/>
    <pointer-type-def type-id='type-id-109' size-in-bits='64' id='type-id-210'/>
    <pointer-type-def type-id='type-id-110' size-in-bits='64' id='type-id-211'/>
    <pointer-type-def type-id='type-id-111' size-in-bits='64' id='type-id-212'/>
    <pointer-type-def type-id='type-id-112' size-in-bits='64' id='type-id-213'/>
    <pointer-type-def type-id='type-id-114' size-in-bits='64' id='type-id-214'/>
    <pointer-type-def type-id='type-id-115' size-in-bits='64' id='type-id-215'/>
    <pointer-type-def type-id='type-id-116' size-in-bits='64' id='type-id-216'/>
    <pointer-type-def type-id='type-id-117' size-in-bits='64' id='type-id-217'/>
    <pointer-type-def type-id='type-id-217' size-in-bits='64' id='type-id-218'/>
    <pointer-type-def type-id='type-id-44' size-in-bits='64' id='type-id-219'/>
    <pointer-type-def type-id='type-id-118' size-in-bits='64' id='type-id-220'/>
    <pointer-type-def type-id='type-id-119' size-in-bits='64' id='type-id-221'/>
    <pointer-type-def type-id='type-id-121' size-in-bits='64' id='type-id-222'/>
    <pointer-type-def type-id='type-id-222' size-in-bits='64' id='type-id-223'/>
    <pointer-type-def type-id='type-id-68' size-in-bits='64' id='type-id-224'/>
    <pointer-type-def type-id='type-id-122' size-in-bits='64' id='type-id-225'/>
    <pointer-type-def type-id='type-id-225' size-in-bits='64' id='type-id-226'/>
    <pointer-type-def type-id='type-id-123' size-in-bits='64' id='type-id-227'/>
    <pointer-type-def type-id='type-id-228' size-in-bits='64' id='type-id-75'/>
    <class-decl name='vnor_client' is-struct='yes' visibility='default' is-declaration-only='yes' id='type-id-91'/>
    <class-decl name='vnor_flash' is-struct='yes' visibility='default' is-declaration-only='yes' id='type-id-102'/>
    <class-decl name='vnor_subscription' is-struct='yes' visibility='default' is-declaration-only='yes' id='type-id-120'/>
    <type-decl name='void' id='type-id-228'/>
    <function-decl name='vnor_version' mangled-name='vnor_version' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='vnor_version'>
      <return type-id='type-id-38'/>
    </function-decl>
    <function-decl name='vnor_status_name' mangled-name='vnor_status_name' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='vnor_status_name'>
      <parameter type-id='type-id-44'/>
      <return type-id='type-id-38'/>
    </function-decl>
    <function-decl name='vnor_part_at' mangled-name='vnor_part_at' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='vnor_part_at'>
      <parameter type-id='type-id-33'/>
      <return type-id='type-id-159'/>
    </function-decl>
    <function-decl name='vnor_part_find' mangled-name='vnor_part_find' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='vnor_part_find'>
      <parameter type-id='type-id-38'/>
      <return type-id='type-id-159'/>
    </function-decl>
    <function-decl name='vnor_part_suggest' mangled-name='vnor_part_suggest' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='vnor_part_suggest'>
      <parameter type-id='type-id-38'/>
      <return type-id='type-id-159'/>
    </function-decl>
    <function-decl name='vnor_part_block' mangled-name='vnor_part_block' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='vnor_part_block'>
      <parameter type-id='type-id-159'/>
      <parameter type-id='type-id-30'/>
      <return type-id='type-id-99'/>
    </function-decl>
    <function-decl name='vnor_part_block_at' mangled-name='vnor_part_block_at' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='vnor_part_block_at'>
      <parameter type-id='type-id-159'/>
      <parameter type-id='type-id-30'/>
      <return type-id='type-id-30'/>
    </function-decl>
    <function-decl name='vnor_part_bank' mangled-name='vnor_part_bank' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='vnor_part_bank'>
      <parameter type-id='type-id-159'/>
      <parameter type-id='type-id-30'/>
      <return type-id='type-id-30'/>
    </function-decl>
    <function-decl name='vnor_part_group' mangled-name='vnor_part_group' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='vnor_part_group'>
      <parameter type-id='type-id-159'/>
      <parameter type-id='type-id-30'/>
      <return type-id='type-id-30'/>
    </function-decl>
    <function-decl name='vnor_pin_name' mangled-name='vnor_pin_name' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='vnor_pin_name'>
      <parameter type-id='type-id-112'/>
      <return type-id='type-id-38'/>
    </function-decl>
    <function-decl name='vnor_level_name' mangled-name='vnor_level_name' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='vnor_level_name'>
      <parameter type-id='type-id-107'/>
      <return type-id='type-id-38'/>
    </function-decl>
    <function-decl name='vnor_fault_name' mangled-name='vnor_fault_name' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='vnor_fault_name'>
      <parameter type-id='type-id-54'/>
      <return type-id='type-id-38'/>
    </function-decl>
    <function-decl name='vnor_finding_id_at' mangled-name='vnor_finding_id_at' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='vnor_finding_id_at'>
      <parameter type-id='type-id-33'/>
      <return type-id='type-id-38'/>
    </function-decl>
    <function-decl name='vnor_chip_memory_size' mangled-name='vnor_chip_memory_size' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='vnor_chip_memory_size'>
      <parameter type-id='type-id-59'/>
      <return type-id='type-id-33'/>
    </function-decl>
    <function-decl name='vnor_chip_init' mangled-name='vnor_chip_init' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='vnor_chip_init'>
      <parameter type-id='type-id-179'/>
      <parameter type-id='type-id-108'/>
      <parameter type-id='type-id-59'/>
      <return type-id='type-id-44'/>
    </function-decl>
    <function-decl name='vnor_chip_last_error' mangled-name='vnor_chip_last_error' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='vnor_chip_last_error'>
      <parameter type-id='type-id-179'/>
      <return type-id='type-id-38'/>
    </function-decl>
    <function-decl name='vnor_chip_time' mangled-name='vnor_chip_time' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='vnor_chip_time'>
      <parameter type-id='type-id-136'/>
      <return type-id='type-id-31'/>
    </function-decl>
    <function-decl name='vnor_chip_next_event' mangled-name='vnor_chip_next_event' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='vnor_chip_next_event'>
      <parameter type-id='type-id-136'/>
      <return type-id='type-id-31'/>
    </function-decl>
    <function-decl name='vnor_chip_advance' mangled-name='vnor_chip_advance' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='vnor_chip_advance'>
      <parameter type-id='type-id-179'/>
      <parameter type-id='type-id-108'/>
      <parameter type-id='type-id-31'/>
      <return type-id='type-id-44'/>
    </function-decl>
    <function-decl name='vnor_chip_bus_write' mangled-name='vnor_chip_bus_write' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='vnor_chip_bus_write'>
      <parameter type-id='type-id-179'/>
      <parameter type-id='type-id-108'/>
      <parameter type-id='type-id-30'/>
      <parameter type-id='type-id-48'/>
      <return type-id='type-id-44'/>
    </function-decl>
    <function-decl name='vnor_chip_bus_read' mangled-name='vnor_chip_bus_read' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='vnor_chip_bus_read'>
      <parameter type-id='type-id-179'/>
      <parameter type-id='type-id-108'/>
      <parameter type-id='type-id-30'/>
      <parameter type-id='type-id-173'/>
      <return type-id='type-id-44'/>
    </function-decl>
    <function-decl name='vnor_chip_bus_run' mangled-name='vnor_chip_bus_run' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='vnor_chip_bus_run'>
      <parameter type-id='type-id-179'/>
      <parameter type-id='type-id-108'/>
      <parameter type-id='type-id-220'/>
      <parameter type-id='type-id-33'/>
      <return type-id='type-id-44'/>
    </function-decl>
    <function-decl name='vnor_chip_read' mangled-name='vnor_chip_read' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='vnor_chip_read'>
      <parameter type-id='type-id-179'/>
      <parameter type-id='type-id-108'/>
      <parameter type-id='type-id-30'/>
      <parameter type-id='type-id-75'/>
      <parameter type-id='type-id-33'/>
      <return type-id='type-id-44'/>
    </function-decl>
    <function-decl name='vnor_chip_program' mangled-name='vnor_chip_program' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='vnor_chip_program'>
      <parameter type-id='type-id-179'/>
      <parameter type-id='type-id-108'/>
      <parameter type-id='type-id-30'/>
      <parameter type-id='type-id-75'/>
      <parameter type-id='type-id-33'/>
      <return type-id='type-id-44'/>
    </function-decl>
    <function-decl name='vnor_chip_write' mangled-name='vnor_chip_write' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='vnor_chip_write'>
      <parameter type-id='type-id-179'/>
      <parameter type-id='type-id-108'/>
      <parameter type-id='type-id-30'/>
      <parameter type-id='type-id-75'/>
      <parameter type-id='type-id-33'/>
      <return type-id='type-id-44'/>
    </function-decl>
    <function-decl name='vnor_chip_erase' mangled-name='vnor_chip_erase' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='vnor_chip_erase'>
      <parameter type-id='type-id-179'/>
      <parameter type-id='type-id-108'/>
      <parameter type-id='type-id-130'/>
      <parameter type-id='type-id-33'/>
      <return type-id='type-id-44'/>
    </function-decl>
    <function-decl name='vnor_chip_set_protection' mangled-name='vnor_chip_set_protection' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='vnor_chip_set_protection'>
      <parameter type-id='type-id-179'/>
      <parameter type-id='type-id-108'/>
      <parameter type-id='type-id-130'/>
      <parameter type-id='type-id-33'/>
      <parameter type-id='type-id-1'/>
      <return type-id='type-id-44'/>
    </function-decl>
    <function-decl name='vnor_chip_set_erases' mangled-name='vnor_chip_set_erases' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='vnor_chip_set_erases'>
      <parameter type-id='type-id-179'/>
      <parameter type-id='type-id-108'/>
      <parameter type-id='type-id-130'/>
      <parameter type-id='type-id-33'/>
      <parameter type-id='type-id-31'/>
      <return type-id='type-id-44'/>
    </function-decl>
    <function-decl name='vnor_chip_erases' mangled-name='vnor_chip_erases' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='vnor_chip_erases'>
      <parameter type-id='type-id-136'/>
      <parameter type-id='type-id-30'/>
      <return type-id='type-id-31'/>
    </function-decl>
    <function-decl name='vnor_chip_fault_add' mangled-name='vnor_chip_fault_add' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='vnor_chip_fault_add'>
      <parameter type-id='type-id-179'/>
      <parameter type-id='type-id-108'/>
      <parameter type-id='type-id-149'/>
      <parameter type-id='type-id-174'/>
      <return type-id='type-id-44'/>
    </function-decl>
    <function-decl name='vnor_chip_fault_clear' mangled-name='vnor_chip_fault_clear' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='vnor_chip_fault_clear'>
      <parameter type-id='type-id-179'/>
      <parameter type-id='type-id-108'/>
      <parameter type-id='type-id-30'/>
      <return type-id='type-id-44'/>
    </function-decl>
    <function-decl name='vnor_chip_arm_cut' mangled-name='vnor_chip_arm_cut' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='vnor_chip_arm_cut'>
      <parameter type-id='type-id-179'/>
      <parameter type-id='type-id-108'/>
      <parameter type-id='type-id-61'/>
      <return type-id='type-id-44'/>
    </function-decl>
    <function-decl name='vnor_chip_take_finding' mangled-name='vnor_chip_take_finding' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='vnor_chip_take_finding'>
      <parameter type-id='type-id-179'/>
      <parameter type-id='type-id-126'/>
      <parameter type-id='type-id-33'/>
      <return type-id='type-id-38'/>
    </function-decl>
    <function-decl name='vnor_last_error' mangled-name='vnor_last_error' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='vnor_last_error'>
      <return type-id='type-id-38'/>
    </function-decl>
    <function-decl name='vnor_last_error_offset' mangled-name='vnor_last_error_offset' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='vnor_last_error_offset'>
      <return type-id='type-id-30'/>
    </function-decl>
    <function-decl name='vnor_free' mangled-name='vnor_free' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='vnor_free'>
      <parameter type-id='type-id-75'/>
      <return type-id='type-id-228'/>
    </function-decl>
    <function-decl name='vnor_connect' mangled-name='vnor_connect' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='vnor_connect'>
      <parameter type-id='type-id-38'/>
      <parameter type-id='type-id-181'/>
      <return type-id='type-id-44'/>
    </function-decl>
    <function-decl name='vnor_connect_with' mangled-name='vnor_connect_with' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='vnor_connect_with'>
      <parameter type-id='type-id-140'/>
      <parameter type-id='type-id-181'/>
      <return type-id='type-id-44'/>
    </function-decl>
    <function-decl name='vnor_disconnect' mangled-name='vnor_disconnect' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='vnor_disconnect'>
      <parameter type-id='type-id-180'/>
      <return type-id='type-id-228'/>
    </function-decl>
    <function-decl name='vnor_address' mangled-name='vnor_address' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='vnor_address'>
      <parameter type-id='type-id-138'/>
      <return type-id='type-id-38'/>
    </function-decl>
    <function-decl name='vnor_set_timeout' mangled-name='vnor_set_timeout' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='vnor_set_timeout'>
      <parameter type-id='type-id-180'/>
      <parameter type-id='type-id-30'/>
      <return type-id='type-id-228'/>
    </function-decl>
    <function-decl name='vnor_set_progress' mangled-name='vnor_set_progress' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='vnor_set_progress'>
      <parameter type-id='type-id-180'/>
      <parameter type-id='type-id-214'/>
      <parameter type-id='type-id-75'/>
      <return type-id='type-id-228'/>
    </function-decl>
    <function-decl name='vnor_sync' mangled-name='vnor_sync' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='vnor_sync'>
      <parameter type-id='type-id-180'/>
      <return type-id='type-id-44'/>
    </function-decl>
    <function-decl name='vnor_create' mangled-name='vnor_create' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='vnor_create'>
      <parameter type-id='type-id-180'/>
      <parameter type-id='type-id-38'/>
      <parameter type-id='type-id-59'/>
      <parameter type-id='type-id-201'/>
      <return type-id='type-id-44'/>
    </function-decl>
    <function-decl name='vnor_create_scratch' mangled-name='vnor_create_scratch' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='vnor_create_scratch'>
      <parameter type-id='type-id-180'/>
      <parameter type-id='type-id-38'/>
      <parameter type-id='type-id-59'/>
      <parameter type-id='type-id-201'/>
      <return type-id='type-id-44'/>
    </function-decl>
    <function-decl name='vnor_open' mangled-name='vnor_open' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='vnor_open'>
      <parameter type-id='type-id-180'/>
      <parameter type-id='type-id-38'/>
      <parameter type-id='type-id-201'/>
      <return type-id='type-id-44'/>
    </function-decl>
    <function-decl name='vnor_close' mangled-name='vnor_close' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='vnor_close'>
      <parameter type-id='type-id-200'/>
      <return type-id='type-id-228'/>
    </function-decl>
    <function-decl name='vnor_delete' mangled-name='vnor_delete' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='vnor_delete'>
      <parameter type-id='type-id-180'/>
      <parameter type-id='type-id-38'/>
      <return type-id='type-id-44'/>
    </function-decl>
    <function-decl name='vnor_flash_name' mangled-name='vnor_flash_name' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='vnor_flash_name'>
      <parameter type-id='type-id-152'/>
      <return type-id='type-id-38'/>
    </function-decl>
    <function-decl name='vnor_flash_part' mangled-name='vnor_flash_part' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='vnor_flash_part'>
      <parameter type-id='type-id-152'/>
      <return type-id='type-id-159'/>
    </function-decl>
    <function-decl name='vnor_get_info' mangled-name='vnor_get_info' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='vnor_get_info'>
      <parameter type-id='type-id-200'/>
      <parameter type-id='type-id-205'/>
      <return type-id='type-id-44'/>
    </function-decl>
    <function-decl name='vnor_list' mangled-name='vnor_list' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='vnor_list'>
      <parameter type-id='type-id-180'/>
      <parameter type-id='type-id-207'/>
      <return type-id='type-id-44'/>
    </function-decl>
    <function-decl name='vnor_bus_write' mangled-name='vnor_bus_write' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='vnor_bus_write'>
      <parameter type-id='type-id-200'/>
      <parameter type-id='type-id-30'/>
      <parameter type-id='type-id-48'/>
      <return type-id='type-id-44'/>
    </function-decl>
    <function-decl name='vnor_bus_read' mangled-name='vnor_bus_read' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='vnor_bus_read'>
      <parameter type-id='type-id-200'/>
      <parameter type-id='type-id-30'/>
      <parameter type-id='type-id-173'/>
      <return type-id='type-id-44'/>
    </function-decl>
    <function-decl name='vnor_bus_poll' mangled-name='vnor_bus_poll' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='vnor_bus_poll'>
      <parameter type-id='type-id-200'/>
      <parameter type-id='type-id-30'/>
      <parameter type-id='type-id-173'/>
      <return type-id='type-id-44'/>
    </function-decl>
    <function-decl name='vnor_bus_pulse' mangled-name='vnor_bus_pulse' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='vnor_bus_pulse'>
      <parameter type-id='type-id-200'/>
      <parameter type-id='type-id-30'/>
      <parameter type-id='type-id-31'/>
      <return type-id='type-id-44'/>
    </function-decl>
    <function-decl name='vnor_bus_run' mangled-name='vnor_bus_run' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='vnor_bus_run'>
      <parameter type-id='type-id-200'/>
      <parameter type-id='type-id-220'/>
      <parameter type-id='type-id-33'/>
      <return type-id='type-id-44'/>
    </function-decl>
    <function-decl name='vnor_wait' mangled-name='vnor_wait' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='vnor_wait'>
      <parameter type-id='type-id-200'/>
      <parameter type-id='type-id-31'/>
      <return type-id='type-id-44'/>
    </function-decl>
    <function-decl name='vnor_wait_ready' mangled-name='vnor_wait_ready' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='vnor_wait_ready'>
      <parameter type-id='type-id-200'/>
      <return type-id='type-id-44'/>
    </function-decl>
    <function-decl name='vnor_get_time' mangled-name='vnor_get_time' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='vnor_get_time'>
      <parameter type-id='type-id-200'/>
      <parameter type-id='type-id-175'/>
      <return type-id='type-id-44'/>
    </function-decl>
    <function-decl name='vnor_is_ready' mangled-name='vnor_is_ready' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='vnor_is_ready'>
      <parameter type-id='type-id-200'/>
      <parameter type-id='type-id-125'/>
      <return type-id='type-id-44'/>
    </function-decl>
    <function-decl name='vnor_set_pin' mangled-name='vnor_set_pin' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='vnor_set_pin'>
      <parameter type-id='type-id-200'/>
      <parameter type-id='type-id-112'/>
      <parameter type-id='type-id-107'/>
      <return type-id='type-id-44'/>
    </function-decl>
    <function-decl name='vnor_set_supply' mangled-name='vnor_set_supply' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='vnor_set_supply'>
      <parameter type-id='type-id-200'/>
      <parameter type-id='type-id-30'/>
      <return type-id='type-id-44'/>
    </function-decl>
    <function-decl name='vnor_set_power' mangled-name='vnor_set_power' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='vnor_set_power'>
      <parameter type-id='type-id-200'/>
      <parameter type-id='type-id-1'/>
      <return type-id='type-id-44'/>
    </function-decl>
    <function-decl name='vnor_lock' mangled-name='vnor_lock' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='vnor_lock'>
      <parameter type-id='type-id-200'/>
      <parameter type-id='type-id-30'/>
      <return type-id='type-id-44'/>
    </function-decl>
    <function-decl name='vnor_unlock' mangled-name='vnor_unlock' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='vnor_unlock'>
      <parameter type-id='type-id-200'/>
      <return type-id='type-id-44'/>
    </function-decl>
    <function-decl name='vnor_identify' mangled-name='vnor_identify' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='vnor_identify'>
      <parameter type-id='type-id-200'/>
      <parameter type-id='type-id-203'/>
      <return type-id='type-id-44'/>
    </function-decl>
    <function-decl name='vnor_read' mangled-name='vnor_read' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='vnor_read'>
      <parameter type-id='type-id-200'/>
      <parameter type-id='type-id-30'/>
      <parameter type-id='type-id-75'/>
      <parameter type-id='type-id-33'/>
      <return type-id='type-id-44'/>
    </function-decl>
    <function-decl name='vnor_program' mangled-name='vnor_program' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='vnor_program'>
      <parameter type-id='type-id-200'/>
      <parameter type-id='type-id-30'/>
      <parameter type-id='type-id-75'/>
      <parameter type-id='type-id-33'/>
      <return type-id='type-id-44'/>
    </function-decl>
    <function-decl name='vnor_write' mangled-name='vnor_write' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='vnor_write'>
      <parameter type-id='type-id-200'/>
      <parameter type-id='type-id-30'/>
      <parameter type-id='type-id-75'/>
      <parameter type-id='type-id-33'/>
      <return type-id='type-id-44'/>
    </function-decl>
    <function-decl name='vnor_verify' mangled-name='vnor_verify' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='vnor_verify'>
      <parameter type-id='type-id-200'/>
      <parameter type-id='type-id-30'/>
      <parameter type-id='type-id-75'/>
      <parameter type-id='type-id-33'/>
      <return type-id='type-id-44'/>
    </function-decl>
    <function-decl name='vnor_program_segments' mangled-name='vnor_program_segments' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='vnor_program_segments'>
      <parameter type-id='type-id-200'/>
      <parameter type-id='type-id-164'/>
      <parameter type-id='type-id-33'/>
      <return type-id='type-id-44'/>
    </function-decl>
    <function-decl name='vnor_write_segments' mangled-name='vnor_write_segments' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='vnor_write_segments'>
      <parameter type-id='type-id-200'/>
      <parameter type-id='type-id-164'/>
      <parameter type-id='type-id-33'/>
      <return type-id='type-id-44'/>
    </function-decl>
    <function-decl name='vnor_verify_segments' mangled-name='vnor_verify_segments' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='vnor_verify_segments'>
      <parameter type-id='type-id-200'/>
      <parameter type-id='type-id-164'/>
      <parameter type-id='type-id-33'/>
      <return type-id='type-id-44'/>
    </function-decl>
    <function-decl name='vnor_erase' mangled-name='vnor_erase' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='vnor_erase'>
      <parameter type-id='type-id-200'/>
      <parameter type-id='type-id-130'/>
      <parameter type-id='type-id-33'/>
      <return type-id='type-id-44'/>
    </function-decl>
    <function-decl name='vnor_erase_chip' mangled-name='vnor_erase_chip' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='vnor_erase_chip'>
      <parameter type-id='type-id-200'/>
      <return type-id='type-id-44'/>
    </function-decl>
    <function-decl name='vnor_protect' mangled-name='vnor_protect' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='vnor_protect'>
      <parameter type-id='type-id-200'/>
      <parameter type-id='type-id-130'/>
      <parameter type-id='type-id-33'/>
      <return type-id='type-id-44'/>
    </function-decl>
    <function-decl name='vnor_unprotect' mangled-name='vnor_unprotect' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='vnor_unprotect'>
      <parameter type-id='type-id-200'/>
      <parameter type-id='type-id-130'/>
      <parameter type-id='type-id-33'/>
      <return type-id='type-id-44'/>
    </function-decl>
    <function-decl name='vnor_extended_read' mangled-name='vnor_extended_read' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='vnor_extended_read'>
      <parameter type-id='type-id-200'/>
      <parameter type-id='type-id-30'/>
      <parameter type-id='type-id-75'/>
      <parameter type-id='type-id-33'/>
      <return type-id='type-id-44'/>
    </function-decl>
    <function-decl name='vnor_extended_program' mangled-name='vnor_extended_program' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='vnor_extended_program'>
      <parameter type-id='type-id-200'/>
      <parameter type-id='type-id-30'/>
      <parameter type-id='type-id-75'/>
      <parameter type-id='type-id-33'/>
      <return type-id='type-id-44'/>
    </function-decl>
    <function-decl name='vnor_extended_lock' mangled-name='vnor_extended_lock' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='vnor_extended_lock'>
      <parameter type-id='type-id-200'/>
      <return type-id='type-id-44'/>
    </function-decl>
    <function-decl name='vnor_peek' mangled-name='vnor_peek' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='vnor_peek'>
      <parameter type-id='type-id-200'/>
      <parameter type-id='type-id-30'/>
      <parameter type-id='type-id-75'/>
      <parameter type-id='type-id-33'/>
      <return type-id='type-id-44'/>
    </function-decl>
    <function-decl name='vnor_load' mangled-name='vnor_load' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='vnor_load'>
      <parameter type-id='type-id-200'/>
      <parameter type-id='type-id-30'/>
      <parameter type-id='type-id-75'/>
      <parameter type-id='type-id-33'/>
      <return type-id='type-id-44'/>
    </function-decl>
    <function-decl name='vnor_load_segments' mangled-name='vnor_load_segments' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='vnor_load_segments'>
      <parameter type-id='type-id-200'/>
      <parameter type-id='type-id-164'/>
      <parameter type-id='type-id-33'/>
      <return type-id='type-id-44'/>
    </function-decl>
    <function-decl name='vnor_set_protection' mangled-name='vnor_set_protection' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='vnor_set_protection'>
      <parameter type-id='type-id-200'/>
      <parameter type-id='type-id-130'/>
      <parameter type-id='type-id-33'/>
      <parameter type-id='type-id-1'/>
      <return type-id='type-id-44'/>
    </function-decl>
    <function-decl name='vnor_get_wear' mangled-name='vnor_get_wear' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='vnor_get_wear'>
      <parameter type-id='type-id-200'/>
      <parameter type-id='type-id-226'/>
      <return type-id='type-id-44'/>
    </function-decl>
    <function-decl name='vnor_set_erases' mangled-name='vnor_set_erases' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='vnor_set_erases'>
      <parameter type-id='type-id-200'/>
      <parameter type-id='type-id-130'/>
      <parameter type-id='type-id-33'/>
      <parameter type-id='type-id-31'/>
      <return type-id='type-id-44'/>
    </function-decl>
    <function-decl name='vnor_age' mangled-name='vnor_age' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='vnor_age'>
      <parameter type-id='type-id-200'/>
      <parameter type-id='type-id-14'/>
      <parameter type-id='type-id-175'/>
      <return type-id='type-id-44'/>
    </function-decl>
    <function-decl name='vnor_endure' mangled-name='vnor_endure' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='vnor_endure'>
      <parameter type-id='type-id-200'/>
      <parameter type-id='type-id-130'/>
      <parameter type-id='type-id-33'/>
      <parameter type-id='type-id-31'/>
      <return type-id='type-id-44'/>
    </function-decl>
    <function-decl name='vnor_endure_wait' mangled-name='vnor_endure_wait' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='vnor_endure_wait'>
      <parameter type-id='type-id-200'/>
      <parameter type-id='type-id-30'/>
      <parameter type-id='type-id-190'/>
      <return type-id='type-id-44'/>
    </function-decl>
    <function-decl name='vnor_endure_cancel' mangled-name='vnor_endure_cancel' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='vnor_endure_cancel'>
      <parameter type-id='type-id-200'/>
      <return type-id='type-id-44'/>
    </function-decl>
    <function-decl name='vnor_fault_add' mangled-name='vnor_fault_add' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='vnor_fault_add'>
      <parameter type-id='type-id-200'/>
      <parameter type-id='type-id-149'/>
      <parameter type-id='type-id-174'/>
      <return type-id='type-id-44'/>
    </function-decl>
    <function-decl name='vnor_get_faults' mangled-name='vnor_get_faults' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='vnor_get_faults'>
      <parameter type-id='type-id-200'/>
      <parameter type-id='type-id-199'/>
      <return type-id='type-id-44'/>
    </function-decl>
    <function-decl name='vnor_fault_clear' mangled-name='vnor_fault_clear' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='vnor_fault_clear'>
      <parameter type-id='type-id-200'/>
      <parameter type-id='type-id-30'/>
      <return type-id='type-id-44'/>
    </function-decl>
    <function-decl name='vnor_arm_cut' mangled-name='vnor_arm_cut' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='vnor_arm_cut'>
      <parameter type-id='type-id-200'/>
      <parameter type-id='type-id-61'/>
      <return type-id='type-id-44'/>
    </function-decl>
    <function-decl name='vnor_snapshot_save' mangled-name='vnor_snapshot_save' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='vnor_snapshot_save'>
      <parameter type-id='type-id-200'/>
      <parameter type-id='type-id-38'/>
      <return type-id='type-id-44'/>
    </function-decl>
    <function-decl name='vnor_get_snapshots' mangled-name='vnor_get_snapshots' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='vnor_get_snapshots'>
      <parameter type-id='type-id-200'/>
      <parameter type-id='type-id-218'/>
      <return type-id='type-id-44'/>
    </function-decl>
    <function-decl name='vnor_snapshot_delete' mangled-name='vnor_snapshot_delete' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='vnor_snapshot_delete'>
      <parameter type-id='type-id-200'/>
      <parameter type-id='type-id-38'/>
      <return type-id='type-id-44'/>
    </function-decl>
    <function-decl name='vnor_restore' mangled-name='vnor_restore' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='vnor_restore'>
      <parameter type-id='type-id-200'/>
      <parameter type-id='type-id-38'/>
      <return type-id='type-id-44'/>
    </function-decl>
    <function-decl name='vnor_clone' mangled-name='vnor_clone' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='vnor_clone'>
      <parameter type-id='type-id-200'/>
      <parameter type-id='type-id-38'/>
      <parameter type-id='type-id-38'/>
      <parameter type-id='type-id-142'/>
      <parameter type-id='type-id-201'/>
      <return type-id='type-id-44'/>
    </function-decl>
    <function-decl name='vnor_export' mangled-name='vnor_export' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='vnor_export'>
      <parameter type-id='type-id-200'/>
      <parameter type-id='type-id-38'/>
      <parameter type-id='type-id-178'/>
      <return type-id='type-id-44'/>
    </function-decl>
    <function-decl name='vnor_import' mangled-name='vnor_import' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='vnor_import'>
      <parameter type-id='type-id-180'/>
      <parameter type-id='type-id-38'/>
      <parameter type-id='type-id-75'/>
      <parameter type-id='type-id-33'/>
      <parameter type-id='type-id-142'/>
      <parameter type-id='type-id-201'/>
      <return type-id='type-id-44'/>
    </function-decl>
    <function-decl name='vnor_event_kind_name' mangled-name='vnor_event_kind_name' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='vnor_event_kind_name'>
      <parameter type-id='type-id-46'/>
      <return type-id='type-id-38'/>
    </function-decl>
    <function-decl name='vnor_get_findings' mangled-name='vnor_get_findings' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='vnor_get_findings'>
      <parameter type-id='type-id-200'/>
      <parameter type-id='type-id-1'/>
      <parameter type-id='type-id-194'/>
      <return type-id='type-id-44'/>
    </function-decl>
    <function-decl name='vnor_set_tracing' mangled-name='vnor_set_tracing' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='vnor_set_tracing'>
      <parameter type-id='type-id-200'/>
      <parameter type-id='type-id-1'/>
      <return type-id='type-id-44'/>
    </function-decl>
    <function-decl name='vnor_get_trace' mangled-name='vnor_get_trace' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='vnor_get_trace'>
      <parameter type-id='type-id-200'/>
      <parameter type-id='type-id-194'/>
      <return type-id='type-id-44'/>
    </function-decl>
    <function-decl name='vnor_subscribe' mangled-name='vnor_subscribe' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='vnor_subscribe'>
      <parameter type-id='type-id-200'/>
      <parameter type-id='type-id-1'/>
      <parameter type-id='type-id-223'/>
      <return type-id='type-id-44'/>
    </function-decl>
    <function-decl name='vnor_unsubscribe' mangled-name='vnor_unsubscribe' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='vnor_unsubscribe'>
      <parameter type-id='type-id-222'/>
      <return type-id='type-id-228'/>
    </function-decl>
    <function-decl name='vnor_subscription_fd' mangled-name='vnor_subscription_fd' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='vnor_subscription_fd'>
      <parameter type-id='type-id-169'/>
      <return type-id='type-id-27'/>
    </function-decl>
    <function-decl name='vnor_next_event' mangled-name='vnor_next_event' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='vnor_next_event'>
      <parameter type-id='type-id-222'/>
      <parameter type-id='type-id-30'/>
      <parameter type-id='type-id-147'/>
      <return type-id='type-id-44'/>
    </function-decl>
    <var-decl name='type_vnor_status' type-id='type-id-219' mangled-name='type_vnor_status' visibility='default' elf-symbol-id='type_vnor_status'/>
    <var-decl name='type_vnor_part' type-id='type-id-211' mangled-name='type_vnor_part' visibility='default' elf-symbol-id='type_vnor_part'/>
    <var-decl name='type_vnor_extent' type-id='type-id-195' mangled-name='type_vnor_extent' visibility='default' elf-symbol-id='type_vnor_extent'/>
    <var-decl name='type_vnor_clock' type-id='type-id-182' mangled-name='type_vnor_clock' visibility='default' elf-symbol-id='type_vnor_clock'/>
    <var-decl name='type_vnor_timing' type-id='type-id-224' mangled-name='type_vnor_timing' visibility='default' elf-symbol-id='type_vnor_timing'/>
    <var-decl name='type_vnor_decode' type-id='type-id-188' mangled-name='type_vnor_decode' visibility='default' elf-symbol-id='type_vnor_decode'/>
    <var-decl name='type_vnor_options' type-id='type-id-210' mangled-name='type_vnor_options' visibility='default' elf-symbol-id='type_vnor_options'/>
    <var-decl name='type_vnor_pin' type-id='type-id-213' mangled-name='type_vnor_pin' visibility='default' elf-symbol-id='type_vnor_pin'/>
    <var-decl name='type_vnor_level' type-id='type-id-208' mangled-name='type_vnor_level' visibility='default' elf-symbol-id='type_vnor_level'/>
    <var-decl name='type_vnor_step_kind' type-id='type-id-221' mangled-name='type_vnor_step_kind' visibility='default' elf-symbol-id='type_vnor_step_kind'/>
    <var-decl name='type_vnor_step' type-id='type-id-220' mangled-name='type_vnor_step' visibility='default' elf-symbol-id='type_vnor_step'/>
    <var-decl name='type_vnor_segment' type-id='type-id-215' mangled-name='type_vnor_segment' visibility='default' elf-symbol-id='type_vnor_segment'/>
    <var-decl name='type_vnor_fault_kind' type-id='type-id-197' mangled-name='type_vnor_fault_kind' visibility='default' elf-symbol-id='type_vnor_fault_kind'/>
    <var-decl name='type_vnor_fault' type-id='type-id-196' mangled-name='type_vnor_fault' visibility='default' elf-symbol-id='type_vnor_fault'/>
    <var-decl name='type_vnor_cut_kind' type-id='type-id-186' mangled-name='type_vnor_cut_kind' visibility='default' elf-symbol-id='type_vnor_cut_kind'/>
    <var-decl name='type_vnor_cut' type-id='type-id-185' mangled-name='type_vnor_cut' visibility='default' elf-symbol-id='type_vnor_cut'/>
    <var-decl name='type_vnor_chip' type-id='type-id-179' mangled-name='type_vnor_chip' visibility='default' elf-symbol-id='type_vnor_chip'/>
    <var-decl name='type_vnor_memory' type-id='type-id-209' mangled-name='type_vnor_memory' visibility='default' elf-symbol-id='type_vnor_memory'/>
    <var-decl name='type_vnor_connect_options' type-id='type-id-183' mangled-name='type_vnor_connect_options' visibility='default' elf-symbol-id='type_vnor_connect_options'/>
    <var-decl name='type_vnor_peer' type-id='type-id-212' mangled-name='type_vnor_peer' visibility='default' elf-symbol-id='type_vnor_peer'/>
    <var-decl name='type_vnor_info' type-id='type-id-204' mangled-name='type_vnor_info' visibility='default' elf-symbol-id='type_vnor_info'/>
    <var-decl name='type_vnor_info_list' type-id='type-id-206' mangled-name='type_vnor_info_list' visibility='default' elf-symbol-id='type_vnor_info_list'/>
    <var-decl name='type_vnor_identity' type-id='type-id-202' mangled-name='type_vnor_identity' visibility='default' elf-symbol-id='type_vnor_identity'/>
    <var-decl name='type_vnor_block' type-id='type-id-176' mangled-name='type_vnor_block' visibility='default' elf-symbol-id='type_vnor_block'/>
    <var-decl name='type_vnor_wear_sample' type-id='type-id-227' mangled-name='type_vnor_wear_sample' visibility='default' elf-symbol-id='type_vnor_wear_sample'/>
    <var-decl name='type_vnor_wear' type-id='type-id-225' mangled-name='type_vnor_wear' visibility='default' elf-symbol-id='type_vnor_wear'/>
    <var-decl name='type_vnor_endurance' type-id='type-id-189' mangled-name='type_vnor_endurance' visibility='default' elf-symbol-id='type_vnor_endurance'/>
    <var-decl name='type_vnor_fault_list' type-id='type-id-198' mangled-name='type_vnor_fault_list' visibility='default' elf-symbol-id='type_vnor_fault_list'/>
    <var-decl name='type_vnor_snapshot' type-id='type-id-216' mangled-name='type_vnor_snapshot' visibility='default' elf-symbol-id='type_vnor_snapshot'/>
    <var-decl name='type_vnor_snapshot_list' type-id='type-id-217' mangled-name='type_vnor_snapshot_list' visibility='default' elf-symbol-id='type_vnor_snapshot_list'/>
    <var-decl name='type_vnor_bytes' type-id='type-id-177' mangled-name='type_vnor_bytes' visibility='default' elf-symbol-id='type_vnor_bytes'/>
    <var-decl name='type_vnor_copy_options' type-id='type-id-184' mangled-name='type_vnor_copy_options' visibility='default' elf-symbol-id='type_vnor_copy_options'/>
    <var-decl name='type_vnor_event_kind' type-id='type-id-192' mangled-name='type_vnor_event_kind' visibility='default' elf-symbol-id='type_vnor_event_kind'/>
    <var-decl name='type_vnor_cycle' type-id='type-id-187' mangled-name='type_vnor_cycle' visibility='default' elf-symbol-id='type_vnor_cycle'/>
    <var-decl name='type_vnor_event' type-id='type-id-191' mangled-name='type_vnor_event' visibility='default' elf-symbol-id='type_vnor_event'/>
    <var-decl name='type_vnor_event_list' type-id='type-id-193' mangled-name='type_vnor_event_list' visibility='default' elf-symbol-id='type_vnor_event_list'/>
    <var-decl name='value_VNOR_DQ7' type-id='type-id-3' mangled-name='value_VNOR_DQ7' visibility='default' elf-symbol-id='value_VNOR_DQ7'/>
    <var-decl name='value_VNOR_DQ6' type-id='type-id-10' mangled-name='value_VNOR_DQ6' visibility='default' elf-symbol-id='value_VNOR_DQ6'/>
    <var-decl name='value_VNOR_DQ5' type-id='type-id-6' mangled-name='value_VNOR_DQ5' visibility='default' elf-symbol-id='value_VNOR_DQ5'/>
    <var-decl name='value_VNOR_DQ3' type-id='type-id-12' mangled-name='value_VNOR_DQ3' visibility='default' elf-symbol-id='value_VNOR_DQ3'/>
    <var-decl name='value_VNOR_DQ2' type-id='type-id-8' mangled-name='value_VNOR_DQ2' visibility='default' elf-symbol-id='value_VNOR_DQ2'/>
    <function-type size-in-bits='64' id='type-id-113'>
      <parameter type-id='type-id-75'/>
      <parameter type-id='type-id-31'/>
      <parameter type-id='type-id-31'/>
      <return type-id='type-id-228'/>
    </function-type>
  </abi-instr>
</abi-corpus>
