/* Lists the commands in the order of `vnor --help`. Each is defined beside its code. */
#include "client/cli/framework/command.h"

/* These are defined in commands/ and framework/. */
extern const struct command parts_command, create_command, list_command, info_command,
    delete_command, sync_command, erase_command, protect_command, unprotect_command,
    identify_command, pin_command, power_command, wear_command, age_command, endure_command,
    fault_add_command, fault_list_command, fault_clear_command, unstable_list_command,
    unstable_add_command, unstable_force_command, cut_command, mark_command, marks_command,
    snapshot_command, snapshot_save_command, snapshot_list_command, snapshot_delete_command,
    snapshot_export_command, snapshot_import_command, restore_command, clone_command, check_command,
    trace_command, watch_command, exec_command, clock_command, help_command, complete_command;

/* These are defined in data/, script/, sweep/, mtd/ and serprog/. */
extern const struct command read_command, write_command, program_command, load_command,
    verify_command, blank_command, checksum_command, diff_command, inspect_command, script_command,
    sweep_command, merge_command, mtd_command, serprog_command;

const struct section sections[] = {
    {"Chips", COMMANDS(&parts_command, &create_command, &list_command, &info_command,
                       &clock_command, &delete_command, &sync_command)},

    {"Data", COMMANDS(&read_command, &write_command, &program_command, &load_command,
                      &verify_command, &erase_command, &blank_command, &checksum_command,
                      &diff_command, &inspect_command, &protect_command, &unprotect_command)},

    {"The bus", COMMANDS(&identify_command, &pin_command, &power_command, &script_command)},

    {"Wear, faults and power cuts",
     COMMANDS(&wear_command, &age_command, &endure_command, &fault_add_command, &fault_list_command,
              &fault_clear_command, &unstable_list_command, &unstable_add_command,
              &unstable_force_command, &cut_command, &mark_command, &marks_command)},

    {"Snapshots", COMMANDS(&snapshot_command, &snapshot_save_command, &snapshot_list_command,
                           &snapshot_delete_command, &snapshot_export_command,
                           &snapshot_import_command, &restore_command, &clone_command)},

    {"Inspecting", COMMANDS(&check_command, &trace_command, &watch_command)},

    {"Running tests",
     COMMANDS(&exec_command, &sweep_command, &merge_command, &mtd_command, &serprog_command)},

    {"Help", COMMANDS(&help_command, &complete_command)},
    {0},
};
