#ifndef STORE_SCHEMA_H
#define STORE_SCHEMA_H

#include "store/database.h"
#include "store/folder.h"

/* Opens the folder's database, or makes one if there are no chips' files that it would disown.
 * One that is damaged, foreign or newer is refused and left as it is. Close `out` in any case. */
vnor_status schema_open(const struct folder *folder, struct database **out, struct error *error);

#endif
