#include "daemon/call.h"

#include "daemon/budget.h"
#include "daemon/connection.h"
#include "daemon/limits.h"
#include "daemon/messages.h"

#include <inttypes.h>
#include <string.h>

static struct call *call_of_chore(struct chore *chore) {
    return (struct call *)((char *)chore - offsetof(struct call, chore));
}

vnor_status call_reserve_bulk(struct call *call, size_t size) {
    call->bulk.bytes = budget_allocate(BUDGET_BUFFERS, size, call_error(call));
    call->bulk.size = call->bulk.bytes ? size : 0;
    return call->bulk.bytes ? VNOR_OK : call_error(call)->status;
}

vnor_status call_charge(struct call *call, size_t size) {
    if (budget_take(BUDGET_BUFFERS, size, call_error(call)))
        return call_error(call)->status;
    call->charged += size;
    return VNOR_OK;
}

static void drop_answer(struct call *call) {
    budget_free(BUDGET_BUFFERS, call->bulk.bytes, call->bulk.size);
    call->bulk = (struct bulk){0};
    call->reply.kind_case = VNOR__REPLY__KIND__NOT_SET;
}

/* Says what was being done, unless the sentence does so already. */
static void explain(struct call *call) {
    const char *subject = call->subject;
    if (!subject && call->host)
        subject = call->host->name;
    if (call->kind && call->kind->verb && subject &&
        strncmp(call_error(call)->text, "cannot ", 7) != 0)
        error_prefix(call_error(call), "cannot %s %s", call->kind->verb, subject);
}

/* An error that `end` has put in the reply itself goes out together with the answer. */
static void send_reply(struct call *call, vnor_status status) {
    Vnor__Error message;
    if (!status && call->arena.exhausted)
        status = no_memory(call_error(call));
    if (status) {
        drop_answer(call);
        explain(call);
        message = error_message(call_error(call));
        call->reply.error = &message;
    }
    connection_send(call->connection, &call->reply, call->bulk);
    call->reply.error = NULL;
}

static void end(struct call *call, vnor_status status) {
    if (call->has_begun && call->kind->end)
        status = call->kind->end(call, status);
    if (call->is_silent)
        drop_answer(call);
    else
        send_reply(call, status);
    heartbeat_stop(call);
    if (call->charged)
        budget_return(BUDGET_BUFFERS, call->charged);
    arena_reset(&call->arena);
    host_release(call->host);
    connection_call_ended(call->connection);
}

static vnor_status check_scope(struct call *call) {
    enum scope scope = call->kind->scope;
    bool must_be_usable = scope == OF_USABLE_CHIP || (scope == OF_CHIP && call->host->is_deleted);
    return must_be_usable ? host_check(call->host, call_error(call)) : VNOR_OK;
}

/* ---- On the worker ---- */

static bool prepare_chore(struct chore *chore) {
    struct call *call = call_of_chore(chore);
    call->task.status = check_scope(call);
    if (!call->task.status && call->kind->prepare)
        call->task.status = call->kind->prepare(call);
    return !call->task.status;
}

static void work_chore(struct chore *chore) {
    struct call *call = call_of_chore(chore);
    call->task.status = call->kind->work(call);
}

static void end_chore(struct chore *chore) {
    struct call *call = call_of_chore(chore);
    end(call, call->task.status);
}

static void after_step(struct call *call, vnor_status status) {
    if (status || !call->kind->work)
        end(call, status);
    else
        worker_submit(&call->chore);
}

/* ---- On the chip ---- */

static vnor_status step_task(struct task *task, const struct device *device,
                             struct run_budget *budget) {
    struct call *call = call_of_task(task);
    return call->kind->step(call, device, budget);
}

static void finish_task(struct task *task) {
    after_step(call_of_task(task), task->status);
}

/* ---- The start ---- */

static vnor_status admit(struct call *call) {
    const Vnor__Request *request = call->request;
    struct error *error = call_error(call);
    const struct request_kind *kind = request_kind_of(request->kind_case);
    enum wire_flaw flaw = wire_find_flaw(&request->base);
    if (flaw == WIRE_NUL_IN_TEXT)
        return fail(error, VNOR_E_INVALID, "a name in the request holds a NUL character");
    if (flaw == WIRE_UNKNOWN_FIELD)
        return fail(error, VNOR_E_UNSUPPORTED,
                    "the request has a field that vnord %s does not know", vnor_version());
    if (!kind)
        return fail(error, VNOR_E_PROTOCOL, "the request is of no kind");
    if (request->data.len && !kind->takes_data)
        return fail(error, VNOR_E_INVALID, "this kind of request takes no data");
    if (kind->is_direct && !call->connection->may_attach)
        return fail(error, VNOR_E_UNSUPPORTED, "this connection has no direct path");
    call->kind = kind;
    call->is_silent = request->kind_case == VNOR__REQUEST__KIND_DOORBELL;
    if (kind->scope == OF_DAEMON)
        return VNOR_OK;
    if (!(call->handle = session_handle(call->connection, request->handle)))
        return fail(error, VNOR_E_INVALID, "%" PRIu32 " is no open handle", request->handle);
    call->host = host_retain(call->handle->host);
    return check_scope(call);
}

static void run(struct call *call) {
    const Vnor__Request *request = call->request;
    struct task *task = &call->task;
    call->reply.id = request->id;
    call->heartbeat.timeout_ns =
        MS(request->timeout_ms ? request->timeout_ms : WIRE_DEFAULT_TIMEOUT_MS);
    vnor_status status = admit(call);
    if (status) {
        end(call, status);
        return;
    }
    call->has_begun = true;
    task->host = call->host;
    task->needs_bus = task->keeps_bus = call->kind->needs_bus;
    task->access = call->kind->access;
    task->is_open_ended = false;
    task->wind_up = NULL;
    status = call->kind->start ? call->kind->start(call) : VNOR_OK;
    if (status || !call->kind->step || call->skips_step)
        after_step(call, status);
    else
        schedule_submit(task);
}

/* Finds the id of a request that could not be unpacked. Returns false if it is malformed. */
static bool find_id(const uint8_t *bytes, size_t size, uint64_t *id) {
    for (size_t field_size; size; bytes += field_size, size -= field_size) {
        field_size = wire_skip_field(bytes, size, id);
        if (!field_size || field_size > size)
            return false;
    }
    return true;
}

/* A malformed frame has no id to answer, so the connection ends. */
static void refuse_frame(struct call *call, const uint8_t *bytes, size_t size) {
    if (call->arena.exhausted && find_id(bytes, size, &call->reply.id)) {
        end(call,
            fail(call_error(call), VNOR_E_LIMIT, "the request needs too much memory to unpack"));
        return;
    }
    fail(call_error(call), VNOR_E_PROTOCOL, "the frame is malformed: it is no Request");
    connection_refuse(call->connection, 0, call_error(call));
    call->is_silent = true;
    end(call, VNOR_OK);
}

void call_start(struct call *call, const uint8_t *bytes, size_t size) {
    memset(&call->kind, 0, sizeof *call - offsetof(struct call, kind));
    call->reply = (Vnor__Reply)VNOR__REPLY__INIT;
    call->arena.limit = MAX_REQUEST_MEMORY;
    call->request = wire_unpack_request(&call->arena, bytes, size);
    call->arena.limit = MAX_REPLY_MEMORY;
    if (call->request)
        run(call);
    else
        refuse_frame(call, bytes, size);
    if (call->connection->is_calling)
        heartbeat_start(call);
}

void call_abandon(struct call *call) {
    struct error why;
    fail(&why, VNOR_E_CANCELLED, "its client has gone");
    heartbeat_stop(call);
    call->handle = NULL;
    if (call->task.is_queued)
        schedule_cancel(&call->task, &why);
}

void call_init(struct call *call, struct connection *connection) {
    call->connection = connection;
    call->task = (struct task){.connection = connection, .step = step_task, .finish = finish_task};
    call->chore = (struct chore){.prepare = prepare_chore, .work = work_chore, .done = end_chore};
    heartbeat_init(call);
}

void call_destroy(struct call *call) {
    arena_free(&call->arena);
}
