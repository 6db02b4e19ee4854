/* A chip's two mapped files: its image and its side file. */
#ifndef STORE_IMAGES_H
#define STORE_IMAGES_H

#include "store/folder.h"

/* Stages and maps the files of a chip to be called `name`. The caller releases `out`. */
vnor_status images_stage(const struct folder *folder, const char *name, bool replacing,
                         const struct chip_copy *copy, struct chip_memory **out,
                         struct error *error);
/* Maps a chip's files, and sets `is_exposed` unless no earlier daemon's client can have them
 * mapped. `has_clients` is set if one is known to. The caller releases `out`. */
vnor_status images_map(const struct folder *folder, const char *name,
                       const struct chip_config *config, struct chip_memory **out,
                       bool *has_clients, struct error *error);
/* Moves an exposed chip to new files, by way of the staged ones. */
vnor_status images_isolate(const struct folder *folder, const char *name,
                           struct chip_memory *memory, struct error *error);
vnor_status images_share(const struct folder *folder, const char *name,
                         const struct chip_memory *memory, int descriptors[2], struct error *error);
/* Fails unless the files are still those of `memory`, whole. */
vnor_status images_check(const struct folder *folder, const char *name,
                         const struct chip_memory *memory, struct error *error);
vnor_status images_sync(const struct folder *folder, const char *name, struct chip_memory *memory,
                        struct error *error);

#endif
