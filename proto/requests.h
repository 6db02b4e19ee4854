/*
 * The list of all kinds of request, from which the daemon's table of handlers and libvnor's checks
 * of replies are both made. The build fails if a field of Request in vnor.proto has no row here, or
 * if a row has no `request_MEMBER` in daemon/requests/handlers/.
 */
#ifndef PROTO_REQUESTS_H
#define PROTO_REQUESTS_H

#include "vnor.pb-c.h"

/*
 * Each row is X(KIND, member, REPLY, DATA):
 *
 *   KIND    the request's field in vnor.proto, in capitals
 *   member  that field's name in Vnor__Request
 *   REPLY   the field of Reply that answers it, in capitals, or NONE
 *   DATA    what the reply's `data` holds: NO_DATA, RANGE_DATA (the bytes of the request's Range),
 *           STEP_DATA (a struct step_result for each step) or FILE_DATA (a file of any size)
 */
#define FOR_EACH_REQUEST(X)                                                                        \
    /* Requests to the daemon as a whole. */                                                       \
    X(PARTS, parts, PARTS, NO_DATA)                                                                \
    X(LIST, list, CHIPS, NO_DATA)                                                                  \
    X(CREATE, create, OPENED, NO_DATA)                                                             \
    X(OPEN, open, OPENED, NO_DATA)                                                                 \
    X(DELETE, delete_, NONE, NO_DATA)                                                              \
    X(SYNC, sync, NONE, NO_DATA)                                                                   \
    /* Requests on a handle. */                                                                    \
    X(CLOSE, close, NONE, NO_DATA)                                                                 \
    X(INFO, info, INFO, NO_DATA)                                                                   \
    X(LOCK, lock, NONE, NO_DATA)                                                                   \
    X(UNLOCK, unlock, NONE, NO_DATA)                                                               \
    X(ATTACH, attach, ATTACHED, NO_DATA)                                                           \
    X(DOORBELL, doorbell, NONE, NO_DATA)                                                           \
    X(ABANDON, abandon, NONE, NO_DATA)                                                             \
    /* The bus level. */                                                                           \
    X(BATCH, batch, RAN, STEP_DATA)                                                                \
    /* The high level. */                                                                          \
    X(IDENTIFY, identify, IDENTITY, NO_DATA)                                                       \
    X(READ, read, NONE, RANGE_DATA)                                                                \
    X(PROGRAM, program, NONE, NO_DATA)                                                             \
    X(WRITE, write, NONE, NO_DATA)                                                                 \
    X(VERIFY, verify, NONE, NO_DATA)                                                               \
    X(ERASE, erase, NONE, NO_DATA)                                                                 \
    X(ERASE_CHIP, erase_chip, NONE, NO_DATA)                                                       \
    X(PROTECT, protect, NONE, NO_DATA)                                                             \
    X(UNPROTECT, unprotect, NONE, NO_DATA)                                                         \
    X(EXTENDED_READ, extended_read, NONE, RANGE_DATA)                                              \
    X(EXTENDED_PROGRAM, extended_program, NONE, NO_DATA)                                           \
    X(EXTENDED_LOCK, extended_lock, NONE, NO_DATA)                                                 \
    /* The harness level. */                                                                       \
    X(PEEK, peek, NONE, RANGE_DATA)                                                                \
    X(LOAD, load, NONE, NO_DATA)                                                                   \
    X(SET_PROTECTION, set_protection, NONE, NO_DATA)                                               \
    X(WEAR, wear, WEAR, NO_DATA)                                                                   \
    X(SET_ERASES, set_erases, NONE, NO_DATA)                                                       \
    X(AGE, age, AGED, NO_DATA)                                                                     \
    X(ENDURE, endure, NONE, NO_DATA)                                                               \
    X(ENDURE_WAIT, endure_wait, ENDURANCE, NO_DATA)                                                \
    X(ENDURE_CANCEL, endure_cancel, NONE, NO_DATA)                                                 \
    X(FAULT_ADD, fault_add, FAULT, NO_DATA)                                                        \
    X(FAULTS, faults, FAULTS, NO_DATA)                                                             \
    X(FAULT_CLEAR, fault_clear, NONE, NO_DATA)                                                     \
    X(ARM_CUT, arm_cut, NONE, NO_DATA)                                                             \
    X(SNAPSHOT_SAVE, snapshot_save, NONE, NO_DATA)                                                 \
    X(SNAPSHOTS, snapshots, SNAPSHOTS, NO_DATA)                                                    \
    X(SNAPSHOT_DELETE, snapshot_delete, NONE, NO_DATA)                                             \
    X(RESTORE, restore, NONE, NO_DATA)                                                             \
    X(CLONE, clone, OPENED, NO_DATA)                                                               \
    X(EXPORT_CHIP, export_chip, NONE, FILE_DATA)                                                   \
    X(IMPORT_CHIP, import_chip, OPENED, NO_DATA)                                                   \
    X(FINDINGS, findings, EVENTS, NO_DATA)                                                         \
    X(SET_TRACING, set_tracing, NONE, NO_DATA)                                                     \
    X(TRACE, trace, EVENTS, NO_DATA)                                                               \
    X(SUBSCRIBE, subscribe, NONE, NO_DATA)                                                         \
    X(UNSTABLE, unstable, NONE, RANGE_DATA)                                                        \
    X(SET_UNSTABLE, set_unstable, NONE, NO_DATA)                                                   \
    X(MARK, mark, NONE, NO_DATA)                                                                   \
    X(MARKS, marks, NONE, FILE_DATA)                                                               \
    X(CLEAR_MARKS, clear_marks, NONE, NO_DATA)                                                     \
    X(SET_CLOCK, set_clock, NONE, NO_DATA)                                                         \
    X(CHANGES, changes, CHANGED, NO_DATA)                                                          \
    /* Large snapshot files. */                                                                    \
    X(EXPORT_FILE, export_file, NONE, NO_DATA)                                                     \
    X(FILE_READ, file_read, NONE, FILE_DATA)                                                       \
    X(FILE_WRITE, file_write, NONE, NO_DATA)                                                       \
    /* Recordings. */                                                                              \
    X(RECORD, record, RECORDING, NO_DATA)                                                          \
    X(RECORDING_FINISH, recording_finish, RECORDING, NO_DATA)                                      \
    X(RECORDING_READ, recording_read, NONE, FILE_DATA)                                             \
    X(RECORDING_WRITE, recording_write, RECORDING, NO_DATA)                                        \
    X(RECORDING_DELETE, recording_delete, NONE, NO_DATA)                                           \
    X(PLAN, plan, POINTS, NO_DATA)                                                                 \
    X(REPLAY, replay, REPLAYED, NO_DATA)

#define VNOR__REPLY__KIND_NONE VNOR__REPLY__KIND__NOT_SET

/* Returns the kind of the reply with which a request succeeds. */
Vnor__Reply__KindCase reply_kind_for(Vnor__Request__KindCase request);

#endif
