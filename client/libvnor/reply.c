#include "client/libvnor/reply.h"

#include "client/libvnor/last_error.h"
#include "proto/requests.h"
#include "vnor.h"

#define REPLY(name) VNOR__REPLY__KIND_##name

/* These give the size for each value of the DATA column in FOR_EACH_REQUEST. Data that no caller
 * reads is ignored, like any other field that a later daemon may add. */
#define SIZE_OF_NO_DATA(arguments) ANY_DATA_SIZE
#define SIZE_OF_FILE_DATA(arguments) ANY_DATA_SIZE
#define SIZE_OF_RANGE_DATA(arguments) (arguments)->size
#define SIZE_OF_STEP_DATA(arguments) (bulk_size / sizeof(vnor_step) * sizeof(struct step_result))

#define DATA_SIZE_CASE(kind, member, reply, data)                                                  \
    case VNOR__REQUEST__KIND_##kind:                                                               \
        return SIZE_OF_##data(request->member);

static size_t expected_data_size(const Vnor__Request *request, size_t bulk_size) {
    switch (request->kind_case) {
        FOR_EACH_REQUEST(DATA_SIZE_CASE) /* NOLINT(bugprone-branch-clone): most have no data. */
    default:
        return ANY_DATA_SIZE;
    }
}

struct expected reply_expected(const Vnor__Request *request, size_t bulk_size) {
    return (struct expected){.id = request->id,
                             .kind = reply_kind_for(request->kind_case),
                             .data_size = expected_data_size(request, bulk_size)};
}

/* ---- Checking a reply ---- */

static bool is_status(uint32_t number) {
    return number <= VNOR_E_DENIED;
}

static bool cut_is_valid(const Vnor__Cut *cut) {
    return (uint32_t)cut->kind <= VNOR_CUT_TIME && vnor_tear_name((vnor_tear)cut->tear);
}

static bool options_are_valid(const Vnor__Options *options) {
    return (uint32_t)options->clock <= VNOR_CLOCK_SKIP &&
           (uint32_t)options->timing <= VNOR_TIMING_RANDOM &&
           (uint32_t)options->decode <= VNOR_DECODE_LENIENT;
}

static bool info_is_valid(const Vnor__Info *info) {
    for (size_t i = 0; i < info->n_pins; i++)
        if (info->pins[i] > VNOR_LEVEL_VPP)
            return false;
    return (!info->cut || cut_is_valid(info->cut)) &&
           (!info->options || options_are_valid(info->options));
}

static bool points_are_valid(const Vnor__PointList *list) {
    for (size_t i = 0; i < list->n_points; i++) {
        const Vnor__Point *point = list->points[i];
        if (!point->cut || !cut_is_valid(point->cut) ||
            (uint32_t)point->point_class > VNOR_POINT_REST)
            return false;
    }
    return true;
}

static bool chips_are_valid(const Vnor__InfoList *list) {
    for (size_t i = 0; i < list->n_chips; i++)
        if (!info_is_valid(list->chips[i]))
            return false;
    return true;
}

static bool faults_are_valid(const Vnor__FaultList *list) {
    for (size_t i = 0; i < list->n_faults; i++)
        if (!vnor_fault_name((vnor_fault_kind)list->faults[i]->kind))
            return false;
    return true;
}

/* An event's kind may be that of a later release: see vnor_event_kind_name(). */
static bool events_are_valid(const Vnor__EventList *list) {
    for (size_t i = 0; i < list->n_events; i++)
        if ((uint32_t)list->events[i]->cycle > VNOR_CYCLE_WRITE)
            return false;
    return true;
}

static bool steps_are_valid(const Vnor__Reply *reply) {
    for (size_t at = offsetof(struct step_result, status); at < reply->data.len;
         at += sizeof(struct step_result)) {
        uint8_t status = reply->data.data[at];
        if (status && (!reply->error || !is_status(status)))
            return false;
    }
    return true;
}

/* protobuf-c accepts any number for an enum, and leaves a missing message NULL. So a kind of reply
 * needs a case here if it holds an enum, or a message that its reader relies on. */
static bool is_valid(const Vnor__Reply *reply) {
    switch (reply->kind_case) {
    case REPLY(CHIPS):
        return chips_are_valid(reply->chips);
    case REPLY(OPENED):
        return reply->opened->part != NULL;
    case REPLY(INFO):
        return info_is_valid(reply->info);
    case REPLY(ENDURANCE):
        return is_status(reply->endurance->status);
    case REPLY(FAULTS):
        return faults_are_valid(reply->faults);
    case REPLY(EVENTS):
        return events_are_valid(reply->events);
    case REPLY(RECORDING):
        return !reply->recording->options || options_are_valid(reply->recording->options);
    case REPLY(POINTS):
        return points_are_valid(reply->points);
    default:
        return true;
    }
}

/* Returns a sentence that says what is wrong with a reply, or NULL if nothing is. */
static const char *flaw_of(const Vnor__Reply *reply, struct expected expected) {
    bool is_error = reply->error != NULL;
    if (reply->id != expected.id && !(is_error && reply->id == 0))
        return "it answers another request";
    if (is_error && reply->error->status == VNOR__STATUS__STATUS_OK)
        return "its error has no status";
    if (!is_error && reply->kind_case == REPLY(PROGRESS))
        return NULL;
    if (reply->kind_case != expected.kind && !(is_error && !reply->kind_case))
        return "it is of the wrong kind";
    if (expected.data_size != ANY_DATA_SIZE && reply->data.len != expected.data_size &&
        !(is_error && reply->data.len == 0))
        return "its data has the wrong size";
    if (!is_valid(reply) || (expected.kind == REPLY(RAN) && !steps_are_valid(reply)))
        return "it holds what this release of libvnor does not know";
    return NULL;
}

vnor_status reply_read(struct arena *arena, struct frame frame, struct expected expected,
                       Vnor__Reply **out, struct error *error) {
    arena_reset(arena);
    Vnor__Reply *reply = wire_unpack_reply(arena, frame.bytes, frame.size);
    if (!reply && arena->exhausted)
        return out_of_memory(error);
    if (reply && frame.data_in_caller_buffer.data)
        reply->data = frame.data_in_caller_buffer;
    const char *flaw = reply ? flaw_of(reply, expected) : "it is no message of the protocol";
    if (flaw)
        return fail(error, VNOR_E_PROTOCOL, "cannot read the daemon's reply: %s", flaw);
    *out = reply;
    return VNOR_OK;
}

vnor_status reply_status(const Vnor__Reply *reply, struct error *error) {
    const Vnor__Error *cause = reply->error;
    if (!cause)
        return VNOR_OK;
    /* A later release's status would mean nothing to the caller, but its sentence does. */
    vnor_status status = is_status(cause->status) ? (vnor_status)cause->status : VNOR_E_PROTOCOL;
    return fail_at(error, status, cause->has_offset ? cause->offset : NO_OFFSET, "%s",
                   *cause->message ? cause->message : vnor_status_name(status));
}
