#include "daemon/requests/requests.h"

#define KIND(name) [VNOR__REQUEST__KIND_##name]

static const struct request_kind *const kinds[] = {
    KIND(PARTS) = &request_parts,
    KIND(LIST) = &request_list,
    KIND(CREATE) = &request_create,
    KIND(OPEN) = &request_open,
    KIND(DELETE) = &request_delete,
    KIND(SYNC) = &request_sync,

    KIND(CLOSE) = &request_close,
    KIND(INFO) = &request_info,
    KIND(LOCK) = &request_lock,
    KIND(UNLOCK) = &request_unlock,
    KIND(ABANDON) = &request_abandon,
    KIND(ATTACH) = &request_attach,
    KIND(DOORBELL) = &request_doorbell,
    KIND(BATCH) = &request_batch,

    KIND(IDENTIFY) = &request_job,
    KIND(READ) = &request_job,
    KIND(PROGRAM) = &request_job,
    KIND(WRITE) = &request_job,
    KIND(VERIFY) = &request_job,
    KIND(ERASE) = &request_job,
    KIND(ERASE_CHIP) = &request_job,
    KIND(PROTECT) = &request_job,
    KIND(UNPROTECT) = &request_job,
    KIND(EXTENDED_READ) = &request_job,
    KIND(EXTENDED_PROGRAM) = &request_job,
    KIND(EXTENDED_LOCK) = &request_job,

    KIND(PEEK) = &request_peek,
    KIND(LOAD) = &request_load,
    KIND(SET_PROTECTION) = &request_set_protection,
    KIND(WEAR) = &request_wear,
    KIND(SET_ERASES) = &request_set_erases,
    KIND(AGE) = &request_age,
    KIND(ENDURE) = &request_endure,
    KIND(ENDURE_WAIT) = &request_endure_wait,
    KIND(ENDURE_CANCEL) = &request_endure_cancel,
    KIND(FAULT_ADD) = &request_fault_add,
    KIND(FAULTS) = &request_faults,
    KIND(FAULT_CLEAR) = &request_fault_clear,
    KIND(ARM_CUT) = &request_arm_cut,
    KIND(SNAPSHOT_SAVE) = &request_snapshot_save,
    KIND(SNAPSHOTS) = &request_snapshots,
    KIND(SNAPSHOT_DELETE) = &request_snapshot_delete,
    KIND(RESTORE) = &request_restore,
    KIND(CLONE) = &request_clone,
    KIND(EXPORT_CHIP) = &request_export,
    KIND(IMPORT_CHIP) = &request_import,
    KIND(FINDINGS) = &request_findings,
    KIND(SET_TRACING) = &request_set_tracing,
    KIND(TRACE) = &request_trace,
    KIND(SUBSCRIBE) = &request_subscribe,
};

const struct request_kind *request_kind_of(uint32_t field_number) {
    return field_number < COUNT_OF(kinds) ? kinds[field_number] : NULL;
}
