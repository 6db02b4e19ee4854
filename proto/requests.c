#include "proto/requests.h"

#include <limits.h>

/* A field of Request that has no row in FOR_EACH_REQUEST must stop every build. */
#pragma GCC diagnostic error "-Wswitch"

#define REPLY_CASE(kind, member, reply, data)                                                      \
    case VNOR__REQUEST__KIND_##kind:                                                               \
        return VNOR__REPLY__KIND_##reply;

Vnor__Reply__KindCase reply_kind_for(Vnor__Request__KindCase request) {
    switch (request) {
        FOR_EACH_REQUEST(REPLY_CASE) /* NOLINT(bugprone-branch-clone): many rows share a reply. */
    case VNOR__REQUEST__KIND__NOT_SET:
    case INT_MAX: /* protobuf-c adds this value to every enum. */
        break;
    }
    return VNOR__REPLY__KIND_NONE;
}
