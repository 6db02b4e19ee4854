#include "daemon/chips/marks.h"

#include "daemon/base/budget.h"
#include "daemon/chips/instance.h"
#include "lib/chip/pins.h"
#include "lib/chip/status.h"
#include "recording/marks.h"

#include <assert.h>

static vnor_status make_room(struct marks *marks, size_t size, struct error *error) {
    if (size <= marks->capacity - marks->size)
        return VNOR_OK;
    size_t capacity = max_u64(2 * marks->capacity, marks->size + size);
    uint8_t *text = budget_allocate(BUDGET_BUFFERS, capacity, error);
    if (!text)
        return error->status;
    if (marks->size)
        memcpy(text, marks->text, marks->size);
    budget_free(BUDGET_BUFFERS, marks->text, marks->capacity);
    marks->text = text;
    marks->capacity = capacity;
    return VNOR_OK;
}

/* A processor without power could not have been promised anything more. */
vnor_status marks_add(struct instance *instance, const uint8_t *text, size_t size,
                      struct error *error) {
    struct marks *marks = &instance->marks;
    if (mark_check(text, size, marks_size(marks), error))
        return error->status;
    if (!chip_is_powered(&instance->chip))
        return chip_explain(VNOR_E_POWER, error);
    if (make_room(marks, size + 1, error))
        return error->status;
    memcpy(marks->text + marks->size, text, size);
    marks->text[marks->size + size] = '\n';
    marks->size += size + 1;
    record_change(&instance->device, (struct change){.kind = CHANGE_MARK, .size = size}, text);
    return VNOR_OK;
}

vnor_status marks_read(const struct instance *instance, uint64_t at, uint8_t *bytes, size_t size,
                       struct error *error) {
    const struct marks *marks = &instance->marks;
    assert(at + size <= marks_size(marks));
    size_t replayed = at < marks->replayed_size ? min_u64(size, marks->replayed_size - at) : 0;
    if (size > replayed)
        memcpy(bytes + replayed, marks->text + (at + replayed - marks->replayed_size),
               size - replayed);
    if (!replayed)
        return VNOR_OK;
    return spool_read(&instance->recorder.replayed->recording.marks, at, bytes, replayed, error);
}

void marks_clear(struct marks *marks) {
    budget_free(BUDGET_BUFFERS, marks->text, marks->capacity);
    *marks = (struct marks){0};
}
