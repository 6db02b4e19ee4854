/* These functions check a user's options, and turn them into a chip's configuration. */
#include "lib/chip/nonvolatile.h"
#include "lib/part/part.h"

#include <stdio.h>
#include <string.h>

/* Every part is rated for this many erases of a block (M29F010B Table 5, M29F400B Table 8, M29F800D
 * Table 6, M29FxxxF Tables 6 to 9, M29DW323D Table 7). */
enum { RATED_ERASES = 100000 };
static const double min_speed = 0.001, max_speed = 1e6;

static vnor_status unknown_part(const char *name, struct error *error) {
    const vnor_part *nearest = vnor_part_suggest(name);
    if (!name || !*name) {
        fail(error, VNOR_E_INVALID, "no part is named");
        return add_cli_advice(error, "see 'vnor parts'");
    }
    if (nearest)
        return fail(error, VNOR_E_NOT_FOUND, "unknown part '%.40s' (did you mean %s?)", name,
                    nearest->name);
    fail(error, VNOR_E_NOT_FOUND, "unknown part '%.40s'", name);
    return add_cli_advice(error, "see 'vnor parts'");
}

static vnor_status check_grade(const vnor_part *part, uint32_t grade_ns, struct error *error) {
    char list[40] = "";
    for (const uint16_t *grade = part->grades_ns; *grade; grade++) {
        if (*grade == grade_ns)
            return VNOR_OK;
        size_t used = strlen(list);
        snprintf(list + used, sizeof list - used, "%s%u", used ? ", " : "", *grade);
    }
    return fail(error, VNOR_E_INVALID, "%s has no speed grade %u; it comes in %s ns", part->name,
                grade_ns, list);
}

static vnor_status check(const struct part *part, const vnor_options *options,
                         struct error *error) {
    const char *name = part->info.name;
    if (options->width != 8 && options->width != 16)
        return fail(error, VNOR_E_INVALID, "the width is 8 or 16, not %u", options->width);
    if (options->width > part->info.max_width)
        return fail(error, VNOR_E_INVALID, "%s is x8 only", name);
    if ((unsigned)options->clock > VNOR_CLOCK_SKIP)
        return fail(error, VNOR_E_INVALID, "there is no clock %d", options->clock);
    if ((unsigned)options->timing > VNOR_TIMING_RANDOM)
        return fail(error, VNOR_E_INVALID, "there is no timing %d", options->timing);
    if ((unsigned)options->decode > VNOR_DECODE_LENIENT)
        return fail(error, VNOR_E_INVALID, "there is no decoding %d", options->decode);
    if (!(options->speed >= min_speed && options->speed <= max_speed))
        return fail(error, VNOR_E_INVALID, "the speed is %g to %.0f, not %g", min_speed, max_speed,
                    options->speed);
    if (options->factory_locked && !part->info.extended_size)
        return fail(error, VNOR_E_INVALID, "%s has no Extended Block for the factory to lock",
                    name);
    if (options->silent_overwrite && !part->traits->may_overwrite_silently)
        return fail(error, VNOR_E_INVALID, "%s always sets DQ5 when a 0 is programmed to 1", name);
    return check_grade(&part->info, options->grade_ns, error);
}

static vnor_options with_defaults(const struct part *part, vnor_options options) {
    if (!options.width)
        options.width = part->info.max_width;
    if (options.speed == 0)
        options.speed = 1;
    if (!options.grade_ns)
        options.grade_ns = part_grade_in_name(part, options.part);
    if (!options.grade_ns)
        options.grade_ns = part->info.grades_ns[0];
    if (!options.endurance)
        options.endurance = RATED_ERASES;
    if (!options.maker && !options.device) {
        options.maker = part->info.maker;
        options.device = part->info.device;
    }
    return options;
}

static struct chip_config pack_options(const vnor_options *from) {
    struct chip_config config = {0}, *to = &config;
    CHIP_OPTIONS(COPY_OPTION)
    return config;
}

vnor_status config_from_options(struct chip_config *config, const vnor_options *options,
                                struct error *error) {
    const struct part *part = part_of(vnor_part_find(options->part));
    if (!part)
        return unknown_part(options->part, error);
    vnor_options full = with_defaults(part, *options);
    if (check(part, &full, error))
        return error->status;
    *config = pack_options(&full);
    config->part = part - parts;
    return VNOR_OK;
}

vnor_options config_to_options(const struct chip_config *from) {
    vnor_options options = VNOR_OPTIONS_INIT, *to = &options;
    options.part = parts[from->part].info.name;
    CHIP_OPTIONS(COPY_OPTION)
    return options;
}

vnor_status config_check(const struct chip_config *config, struct error *error) {
    if (config->part >= PART_COUNT)
        return fail(error, VNOR_E_INVALID, "there is no part %u", config->part);
    if (!config->endurance)
        return fail(error, VNOR_E_INVALID, "the endurance is 0");
    vnor_options options = config_to_options(config);
    return check(&parts[config->part], &options, error);
}

vnor_status require_unstable(bool is_unstable, const char *what, struct error *error) {
    if (is_unstable)
        return VNOR_OK;
    fail(error, VNOR_E_UNSUPPORTED, "%s needs a chip with the option 'unstable'", what);
    return add_cli_advice(error, "see 'vnor create --unstable'");
}

size_t config_cells_size(const struct chip_config *config) {
    return parts[config->part].info.size;
}

size_t config_aux_size(const struct chip_config *config) {
    const vnor_part *part = &parts[config->part].info;
    return part->extended_size + (config->unstable ? part->size + part->extended_size : 0);
}
