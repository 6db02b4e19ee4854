/* Requests that plan the cuts of a recording, and replay one. */
#include "daemon/requests/handlers/handlers.h"
#include "lib/chip/harness.h"
#include "recording/plan.h"

enum { MAX_POINTS_AT_ONCE = 4096 };

/* ---- plan ---- */

static vnor_status start_plan(struct request *request) {
    const Vnor__Plan *arguments = request->message->plan;
    request->work_item.lane = LANE_RECORDINGS;
    if (arguments->n_positions > VNOR_MAX_POSITIONS)
        return fail(request_error(request), VNOR_E_LIMIT, "a plan takes at most %d positions",
                    VNOR_MAX_POSITIONS);
    return take_finished_recording(request, arguments->recording);
}

static struct selection selection_of(const Vnor__Plan *arguments) {
    struct selection selection = {.position_count = arguments->n_positions,
                                  .seed = arguments->seed,
                                  .first_operation = arguments->first_operation,
                                  .last_operation = arguments->last_operation,
                                  .skip_programs = arguments->skip_programs,
                                  .skip_erases = arguments->skip_erases,
                                  .is_live = arguments->is_live};
    for (size_t i = 0; i < arguments->n_positions; i++)
        selection.positions[i] = wire_to_cut(arguments->positions[i]);
    return selection;
}

static void put_point(struct arena *arena, Vnor__Point *message, const struct point *point) {
    message->point_class = (Vnor__PointClass)point->point_class;
    message->cut = NEW(arena, vnor__cut);
    message->id = arena_allocate(arena, POINT_ID_SIZE, 1);
    if (arena->exhausted)
        return;
    vnor_cut cut = cut_to_public(&point->cut);
    *message->cut = wire_from_cut(&cut);
    point_id(&point->cut, message->id);
}

static vnor_status list_points(struct request *request) {
    const Vnor__Plan *arguments = request->message->plan;
    struct arena *arena = &request->arena;
    struct error *error = request_error(request);
    size_t count = min_u64(arguments->count - 1, MAX_POINTS_AT_ONCE - 1) + 1;
    struct point *points = arena_allocate(arena, count, sizeof *points);
    uint64_t *totals = arena_allocate(arena, POINT_CLASSES, sizeof *totals);
    Vnor__PointList *list = SET_REPLY(request, POINTS, points, NEW(arena, vnor__point_list));
    if (arena->exhausted)
        return no_memory(error);
    list->cursor = arguments->cursor;
    list->totals = totals;
    list->n_totals = arguments->cursor ? 0 : POINT_CLASSES;

    struct selection selection = selection_of(arguments);
    struct plan plan;
    if (plan_init(&plan, &request->recording->recording, &selection, error) ||
        (list->n_totals && plan_count(&plan, totals, &list->identical, error)) ||
        plan_list(&plan, &list->cursor, points, &count, error))
        return error->status;
    if ((list->points = NEW_LIST(arena, vnor__point, count)))
        for (; list->n_points < count; list->n_points++)
            put_point(arena, list->points[list->n_points], &points[list->n_points]);
    return VNOR_OK;
}

const struct request_kind request_plan = {.start = start_plan, .work = list_points};

/* ---- replay ---- */

static vnor_status start_replay(struct request *request) {
    return take_finished_recording(request, request->message->replay->recording);
}

static vnor_status put_hit(struct request *request, const struct player *player) {
    const struct hit *hit = &player->hit;
    Vnor__Replayed *message = request->reply.replayed;
    message->marks = hit->playhead.marks;
    message->block = hit->block == NO_BLOCK ? -1 : (int32_t)hit->block;
    message->is_erase = hit->is_erase;
    message->offset =
        hit->is_erase ? part_block(player->device.part, hit->block).offset : hit->program.at.offset;
    return player_describe(player, message->text, request_error(request));
}

static vnor_status replay(struct request *request) {
    const Vnor__Cut *given = request->message->replay->cut;
    vnor_cut cut = given ? wire_to_cut(given) : (vnor_cut){0};
    Vnor__Replayed *message =
        SET_REPLY(request, REPLAYED, replayed, NEW(&request->arena, vnor__replayed));
    if (!message || !(message->text = arena_allocate(&request->arena, HIT_TEXT_SIZE, 1)))
        return no_memory(request_error(request));
    struct player player;
    if (recorder_replay(request->instance, request->recording, given ? &cut : NULL, &player,
                        request_error(request)))
        return request_error(request)->status;
    return put_hit(request, &player);
}

const struct request_kind request_replay = {
    .scope = NEEDS_USABLE_CHIP, .verb = "replay on", .start = start_replay, .run = replay};
