/* Packing and unpacking frames. */
#include "proto/wire.h"

#include <string.h>

enum { WIRE_TYPE_VARINT = 0, WIRE_TYPE_64_BIT = 1, WIRE_TYPE_BYTES = 2, WIRE_TYPE_32_BIT = 5 };

enum { ID_TAG = 1 << 3 | WIRE_TYPE_VARINT, DATA_TAG = 2047 << 3 | WIRE_TYPE_BYTES };

enum { MAX_DATA_HEADER = 12 };

uint32_t wire_message_size(const uint8_t prefix[WIRE_PREFIX]) {
    uint32_t size;
    memcpy(&size, prefix, sizeof size);
    return size;
}

static size_t put_varint(uint8_t *out, uint64_t value) {
    size_t size = 0;
    for (; value >= 0x80; value >>= 7)
        out[size++] = (uint8_t)value | 0x80;
    out[size++] = (uint8_t)value;
    return size;
}

static bool take_varint(const uint8_t **cursor, const uint8_t *end, uint64_t *value) {
    *value = 0;
    for (unsigned shift = 0; *cursor < end && shift < 64; shift += 7) {
        uint8_t byte = *(*cursor)++;
        *value |= (uint64_t)(byte & 0x7F) << shift;
        if (byte < 0x80)
            return true;
    }
    return false;
}

static size_t put_data_header(uint8_t *out, size_t data_size) {
    if (!data_size)
        return 0;
    size_t size = put_varint(out, DATA_TAG);
    return size + put_varint(out + size, data_size);
}

size_t wire_head_size(const ProtobufCMessage *message, size_t data_size) {
    uint8_t header[MAX_DATA_HEADER];
    return WIRE_PREFIX + protobuf_c_message_get_packed_size(message) +
           put_data_header(header, data_size);
}

void wire_pack_head(const ProtobufCMessage *message, size_t data_size, uint8_t *head) {
    size_t size = protobuf_c_message_pack(message, head + WIRE_PREFIX);
    size += put_data_header(head + WIRE_PREFIX + size, data_size);
    uint32_t prefix = size + data_size;
    memcpy(head, &prefix, sizeof prefix);
}

bool wire_strip_data_header(const uint8_t *bytes, size_t *size, size_t data_size) {
    uint8_t header[MAX_DATA_HEADER];
    size_t header_size = put_data_header(header, data_size);
    if (*size < header_size || memcmp(bytes + *size - header_size, header, header_size) != 0)
        return false;
    *size -= header_size;
    return true;
}

/* Finds a `data` field that ends the message, and returns the size of what stands before it.
 * Any other arrangement is left whole to protobuf-c, which copies the data. */
static size_t split_data(const uint8_t *bytes, size_t size, ProtobufCBinaryData *data) {
    const uint8_t *cursor = bytes, *end = bytes + size;
    while (cursor < end) {
        const uint8_t *field = cursor;
        uint64_t tag, value;
        if (!take_varint(&cursor, end, &tag) || !take_varint(&cursor, end, &value))
            break;
        if ((tag & 7) == WIRE_TYPE_VARINT)
            continue;
        if ((tag & 7) != WIRE_TYPE_BYTES || value > (uint64_t)(end - cursor))
            break;
        if (tag == DATA_TAG && cursor + value == end) {
            *data = (ProtobufCBinaryData){.len = value, .data = (uint8_t *)cursor};
            return field - bytes;
        }
        cursor += value;
    }
    return size;
}

size_t wire_skip_field(const uint8_t *bytes, size_t size, uint64_t *id) {
    const uint8_t *cursor = bytes, *end = bytes + size;
    uint64_t tag, value;
    if (!take_varint(&cursor, end, &tag))
        return 0;
    switch (tag & 7) {
    case WIRE_TYPE_VARINT:
        if (!take_varint(&cursor, end, &value))
            return 0;
        if (tag == ID_TAG)
            *id = value;
        return cursor - bytes;
    case WIRE_TYPE_BYTES:
        if (!take_varint(&cursor, end, &value) || value > WIRE_MAX_FRAME)
            return 0;
        return cursor - bytes + value;
    case WIRE_TYPE_64_BIT:
        return cursor - bytes + sizeof(uint64_t);
    case WIRE_TYPE_32_BIT:
        return cursor - bytes + sizeof(uint32_t);
    default:
        return 0;
    }
}

/* protobuf-c does not record a string's length, so each allocation is preceded by its size. That
 * takes 8 bytes even on a 32-bit host, so that a message's 64-bit fields stay aligned. */
static void *allocate(void *arena, size_t size) {
    uint64_t *piece = arena_allocate(arena, 1, sizeof *piece + size);
    if (!piece)
        return NULL;
    *piece = size;
    return piece + 1;
}

static bool holds_nul(const char *text) {
    return text != protobuf_c_empty_string && ((const uint64_t *)text)[-1] != strlen(text) + 1;
}

static void free_nothing(void *arena, void *piece) {
    (void)arena, (void)piece;
}

static void *unpack(const ProtobufCMessageDescriptor *type, struct arena *arena,
                    const uint8_t *bytes, size_t size) {
    ProtobufCAllocator allocator = {
        .alloc = allocate, .free = free_nothing, .allocator_data = arena};
    return protobuf_c_message_unpack(type, &allocator, size, bytes);
}

Vnor__Hello *wire_unpack_hello(struct arena *arena, const uint8_t *bytes, size_t size) {
    return unpack(&vnor__hello__descriptor, arena, bytes, size);
}

Vnor__Request *wire_unpack_request(struct arena *arena, const uint8_t *bytes, size_t size) {
    ProtobufCBinaryData data = {0};
    Vnor__Request *request =
        unpack(&vnor__request__descriptor, arena, bytes, split_data(bytes, size, &data));
    if (request && data.data)
        request->data = data;
    return request;
}

Vnor__Reply *wire_unpack_reply(struct arena *arena, const uint8_t *bytes, size_t size) {
    ProtobufCBinaryData data = {0};
    Vnor__Reply *reply =
        unpack(&vnor__reply__descriptor, arena, bytes, split_data(bytes, size, &data));
    if (reply && data.data)
        reply->data = data;
    return reply;
}

/* Returns the values of a string or message field, and sets `count` to their number. */
static const void *const *values_of(const ProtobufCMessage *message,
                                    const ProtobufCFieldDescriptor *field, size_t *count) {
    const char *base = (const char *)message;
    const void *const *member = (const void *const *)(base + field->offset);
    if (field->label == PROTOBUF_C_LABEL_REPEATED) {
        *count = *(const size_t *)(base + field->quantifier_offset);
        return *member;
    }
    bool is_other_member = field->flags & PROTOBUF_C_FIELD_FLAG_ONEOF &&
                           *(const uint32_t *)(base + field->quantifier_offset) != field->id;
    *count = !is_other_member && *member;
    return member;
}

enum wire_flaw wire_find_flaw(const ProtobufCMessage *request) {
    enum wire_flaw flaw = request->n_unknown_fields ? WIRE_UNKNOWN_FIELD : WIRE_SOUND;
    for (unsigned i = 0; !flaw && i < request->descriptor->n_fields; i++) {
        const ProtobufCFieldDescriptor *field = &request->descriptor->fields[i];
        bool is_text = field->type == PROTOBUF_C_TYPE_STRING;
        if (!is_text && field->type != PROTOBUF_C_TYPE_MESSAGE)
            continue;
        size_t count;
        const void *const *values = values_of(request, field, &count);
        for (size_t at = 0; !flaw && at < count; at++)
            if (!is_text)
                flaw = wire_find_flaw(values[at]);
            else if (holds_nul(values[at]))
                flaw = WIRE_NUL_IN_TEXT;
    }
    return flaw;
}
