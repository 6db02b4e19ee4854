#include "tests/store/fixture.h"

#include "lib/base/numbers.h"
#include "lib/part/part_file.h"
#include "store/fields.h"
#include "tests/store/disk.h"
#include "tests/store/host.h"

#include <dirent.h>
#include <fcntl.h>
#include <ftw.h>
#include <sqlite3.h>
#include <zlib.h>

#define SMALL_PART "M29F010B"

static char scratch[TEXT_SIZE];
struct opened the;
struct error error;

const char *format_into(char *text, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, TEXT_SIZE, format, arguments);
    va_end(arguments);
    return text;
}

void release_chip(const struct loaded_chip *chip) {
    memory_release(chip->memory);
    free(chip->record);
}

static vnor_status keep_chip(void *context, const struct loaded_chip *chip, struct error *problem) {
    struct opened *opened = context;
    if (opened->count == MAX_CHIPS) {
        release_chip(chip);
        return fail(problem, VNOR_E_LIMIT, "too many chips for the fixture");
    }
    opened->chips[opened->count++] = *chip;
    return VNOR_OK;
}

vnor_status open_and_load(struct opened *opened, const char *folder, struct error *problem) {
    vnor_status status = store_open(folder, &opened->store, problem);
    if (!status)
        status = store_load(opened->store, keep_chip, opened, problem);
    if (status)
        close_opened(opened);
    return status;
}

void close_opened(struct opened *opened) {
    while (opened->count > 0)
        release_chip(&opened->chips[--opened->count]);
    store_close(opened->store);
    opened->store = NULL;
}

int enter_scratch(void **unused) {
    (void)unused;
    /* These tests make thousands of folders, and never need a real disk. */
    format_into(scratch, "%s/vnor-store-XXXXXX", access("/dev/shm", W_OK) ? "/tmp" : "/dev/shm");
    return mkdtemp(scratch) ? chdir(scratch) : -1;
}

int leave_scratch(void **unused) {
    (void)unused;
    host_set_hook(NULL);
    close_opened(&the);
    disk_watch(NULL);
    remove_tree(scratch);
    return chdir("/");
}

void reopen(void) {
    close_opened(&the);
    assert_ok(open_and_load(&the, STATE, &error));
}

struct loaded_chip *chip_named(const char *name) {
    size_t i = 0;
    while (i < the.count && strcmp(the.chips[i].name, name) != 0)
        i++;
    assert_true(i < the.count);
    return &the.chips[i];
}

static void use_record(struct chip_record *record, const vnor_part *part, uint64_t seed) {
    struct nv_state *nv = &record->nv;
    for (uint32_t i = 0; i < part->block_count + (part->extended_size > 0); i++)
        record->blocks[i] = (struct chip_block){MAX_ERASES - seed - i,
                                                UINT32_MAX - i,
                                                (uint32_t)splitmix64(seed, i),
                                                i % 2,
                                                i % 3 == 0,
                                                nv->config.unstable ? i % 3 : WEAK_NOT};
    nv->cut = (struct chip_cut){.operation = seed + 5,
                                .time_ns = MAX_TIME_NS,
                                .millionths = MILLION / 4,
                                .kind = VNOR_CUT_INSIDE};
    if (nv->config.unstable) {
        nv->cut.tear = VNOR_TEAR_WEAK;
        nv->cut.seed = UINT64_MAX - seed;
    }
    nv->fault_count = 2;
    nv->faults[0] = (struct chip_fault){1, 0x100 + seed, 1, VNOR_FAULT_STUCK_0, 7};
    nv->faults[1] = (struct chip_fault){3, 0x4000, 0x2000, VNOR_FAULT_HANG, 0};
    record->history.count = 3;
    for (uint32_t i = 0; i < record->history.count; i++)
        record->history.samples[i] = (struct wear_sample){seed + 1000 * i, 20 * i, 10 * i};
}

struct chip_copy *used_copy(const char *part_name, uint64_t seed) {
    struct part value;
    assert_ok(part_read(part_name, &value, &error));
    const vnor_part *part = &value.info;
    const vnor_options options = {.struct_size = sizeof options,
                                  .part = part_name,
                                  .width = 8,
                                  .clock = VNOR_CLOCK_SKIP,
                                  .speed = 0.1,
                                  .timing = VNOR_TIMING_MAX,
                                  .seed = UINT64_MAX - seed,
                                  .endurance = UINT32_MAX,
                                  .decode = VNOR_DECODE_LENIENT,
                                  .maker = 0xFFFE,
                                  .device = 0x23,
                                  .unstable = part->extended_size > 0,
                                  .factory_locked = part->extended_size > 0};
    struct chip_config config;
    assert_ok(config_from_options(&config, &options, &error));
    struct chip_copy *copy = calloc(1, sizeof *copy);
    if (!copy || copy_make_blank(&config, copy, &error) || copy_load(copy, &error)) {
        free_copy(copy);
        return NULL;
    }
    use_record(copy->record, part, seed);
    copy->counters = (struct chip_counters){MAX_TIME_NS - seed, UINT64_MAX - seed, seed + 3};
    for (size_t i = 0; i < part->size + config_aux_size(&config); i += 61)
        copy->memory[i] = (uint8_t)splitmix64(seed, i);
    return copy;
}

void free_copy(struct chip_copy *copy) {
    if (copy)
        copy_free(copy);
    free(copy);
}

/* `stored` is NULL for a new chip. */
static vnor_status put_chip(const char *part, const char *name, struct stored_chip *stored,
                            uint64_t seed, struct loaded_chip *out) {
    struct chip_copy *copy = used_copy(part, seed);
    if (!copy)
        return fail(&error, VNOR_E_NO_MEMORY, "out of memory");
    vnor_status status = stored ? store_replace(the.store, stored, copy, out, &error)
                                : store_create(the.store, name, copy, out, &error);
    free_copy(copy);
    return status;
}

vnor_status create_chip_of(const char *part, const char *name, uint64_t seed) {
    struct loaded_chip chip = {0};
    return put_chip(part, name, NULL, seed, &chip) ? error.status : keep_chip(&the, &chip, &error);
}

vnor_status create_chip(const char *name, uint64_t seed) {
    return create_chip_of(SMALL_PART, name, seed);
}

vnor_status replace_chip(const char *name, uint64_t seed) {
    struct loaded_chip *chip = chip_named(name), new_chip;
    if (put_chip(SMALL_PART, name, chip->stored, seed, &new_chip))
        return error.status;
    release_chip(chip);
    *chip = new_chip;
    return VNOR_OK;
}

vnor_status delete_chip(const char *name) {
    struct loaded_chip *chip = chip_named(name);
    if (store_delete(the.store, chip->stored, &error))
        return error.status;
    release_chip(chip);
    *chip = the.chips[--the.count];
    return VNOR_OK;
}

vnor_status save_chip(struct loaded_chip *chip) {
    return store_save(the.store, chip->stored, chip->record, &error);
}

/* The store does not read a snapshot's contents, so the snapshot's name serves as its bytes. */
vnor_status save_snapshot(const char *chip, const char *name) {
    struct snapshot_entry entry = {.created = 1700000000, .time_ns = 42, .size = strlen(name)};
    snprintf(entry.name, sizeof entry.name, "%s", name);
    struct source bytes = source_of_bytes((const uint8_t *)name, entry.size);
    return store_snapshot_save(the.store, chip_named(chip)->stored, &entry,
                               content_of_source(&bytes), &error);
}

vnor_status load_snapshot(struct store *store, const struct loaded_chip *chip, const char *name,
                          struct bytes *out, struct error *problem) {
    struct source file;
    *out = (struct bytes){0};
    if (store_snapshot_open(store, chip->stored, name, &file, problem))
        return problem->status;
    struct bytes bytes = {malloc(source_size(file)), source_size(file)};
    vnor_status status = bytes.data ? source_read(file, bytes.data, problem)
                                    : fail(problem, VNOR_E_NO_MEMORY, "out of memory");
    close(file.file);
    if (status)
        free(bytes.data);
    else
        *out = bytes;
    return status;
}

struct bytes encode(const struct chip_copy *copy) {
    struct content content = copy_snapshot(copy);
    struct bytes bytes = {malloc(content.size), content.size};
    struct error problem;
    assert_int_equal(content_read(content, bytes.data, &problem), VNOR_OK);
    return bytes;
}

struct bytes encode_loaded(const struct loaded_chip *chip) {
    assert_string_equal(chip->memory ? "" : chip->problem.text, "");
    const uint8_t *metadata = chip->memory->metadata.bytes;
    struct chip_copy copy = {
        .record = chip->record,
        .cells = source_of_bytes(chip->memory->cells.bytes, chip->memory->cells.size),
        .aux = source_of_bytes(metadata + METADATA_AUX_OFFSET,
                               chip->memory->metadata.size - METADATA_AUX_OFFSET)};
    memcpy(&copy.counters, metadata + METADATA_COUNTERS_OFFSET, sizeof copy.counters);
    return encode(&copy);
}

void assert_chip_equals(const struct loaded_chip *chip, const struct chip_copy *copy) {
    struct bytes found = encode_loaded(chip), expected = encode(copy);
    assert_true(same_bytes(found, expected));
    free(found.data);
    free(expected.data);
}

void assert_chip_of_is(const char *part, const char *name, uint64_t seed) {
    struct chip_copy *copy = used_copy(part, seed);
    assert_chip_equals(chip_named(name), copy);
    free_copy(copy);
}

void assert_chip_is(const char *name, uint64_t seed) {
    assert_chip_of_is(SMALL_PART, name, seed);
}

bool same_bytes(struct bytes a, struct bytes b) {
    return a.size == b.size && (a.size == 0 || memcmp(a.data, b.data, a.size) == 0);
}

struct bytes read_descriptor(int descriptor) {
    struct stat found;
    assert_int_equal(fstat(descriptor, &found), 0);
    struct bytes bytes = {malloc(found.st_size + 1), found.st_size};
    assert_int_equal(pread(descriptor, bytes.data, bytes.size, 0), bytes.size);
    return bytes;
}

struct bytes read_file(const char *path) {
    int descriptor = open(path, O_RDONLY);
    struct bytes bytes = read_descriptor(descriptor);
    close(descriptor);
    return bytes;
}

void write_file(const char *path, struct bytes bytes) {
    int descriptor = open(path, O_WRONLY | O_CREAT | O_TRUNC, 0600);
    if (descriptor < 0 && errno == ENOENT)
        return;
    assert_int_equal(write(descriptor, bytes.data ? bytes.data : (uint8_t *)"", bytes.size),
                     bytes.size);
    close(descriptor);
}

void write_text(const char *path, const char *text) {
    write_file(path, (struct bytes){(uint8_t *)text, strlen(text)});
}

off_t size_of(const char *path) {
    struct stat found;
    return stat(path, &found) == 0 ? found.st_size : -1;
}

static int remove_one(const char *path, const struct stat *found, int type, struct FTW *place) {
    (void)found;
    (void)type;
    (void)place;
    return remove(path);
}

void remove_tree(const char *path) {
    assert_int_equal(nftw(path, remove_one, 8, FTW_DEPTH | FTW_PHYS), 0);
}

const char *listing(const char *directory) {
    static char text[4096];
    struct dirent **names;
    int count = scandir(directory, &names, NULL, alphasort);
    assert_true(count >= 0);
    text[0] = '\0';
    for (int i = 0; i < count; i++) {
        if (strspn(names[i]->d_name, ".") < strlen(names[i]->d_name))
            snprintf(strchr(text, '\0'), sizeof text - strlen(text), "%s ", names[i]->d_name);
        free(names[i]);
    }
    free(names);
    return text;
}

size_t open_descriptors(void) {
    size_t count = 0;
    for (const char *text = listing("/proc/self/fd"); *text; text++)
        count += *text == ' ';
    return count;
}

static int keep_value(void *context, int count, char **values, char **names) {
    (void)names;
    *(int64_t *)context = values[count - 1] ? strtoll(values[count - 1], NULL, 10) : 0;
    return 0;
}

int64_t run_sql(const char *sql) {
    sqlite3 *connection;
    int64_t value = 0;
    assert_int_equal(sqlite3_open(STATE "/vnor.db", &connection), SQLITE_OK);
    sqlite3_exec(connection, sql, keep_value, &value, NULL);
    assert_string_equal(sqlite3_errmsg(connection), "not an error");
    sqlite3_close(connection);
    return value;
}

static void drop_new_columns(const char *table, const struct field *field) {
    for (; field->size; field++)
        if (field->version > 1)
            run_sql(TEXT("ALTER TABLE %s DROP COLUMN %s", table, field->column));
}

/* The offsets come from docs/storage.md. The record is cut out of a snapshot file. */
static void write_version_1_entry(const char *name, const struct chip_copy *copy) {
    enum { CONFIG_AT = 12, CONFIG_SIZE = 49, LISTS_AT = 85 };
    struct {
        uint32_t crc, size;
        uint64_t sequence;
        char name[72];
        uint8_t record[4008];
    } slot = {.sequence = 1};
    struct bytes snapshot = encode(copy);
    size_t lists_size = snapshot.size - LISTS_AT - config_cells_size(&copy->record->nv.config) - 4;
    snprintf(slot.name, sizeof slot.name, "%s", name);
    memcpy(slot.record, snapshot.data + CONFIG_AT, CONFIG_SIZE);
    memcpy(slot.record + CONFIG_SIZE, snapshot.data + LISTS_AT, lists_size);
    slot.size = CONFIG_SIZE + lists_size;
    slot.crc = crc32_z(0, (uint8_t *)&slot + 4, sizeof slot - 4);
    write_file(STATE "/vnor.overflow", (struct bytes){(uint8_t *)&slot, sizeof slot});
    free(snapshot.data);
}

void make_version_1_folder(void) {
    reopen();
    assert_ok(create_chip("boot", 1));
    close_opened(&the);
    drop_new_columns("chips", config_fields);
    for (enum list_id list = 0; list < LIST_COUNT; list++)
        if (list_is_in(list, 1))
            drop_new_columns(record_lists[list].table, record_lists[list].fields);
        else
            run_sql(TEXT("DROP TABLE %s", record_lists[list].table));
    run_sql("UPDATE blocks SET erases = 0; PRAGMA user_version = 1");

    struct chip_copy *copy = used_copy(SMALL_PART, 1);
    write_version_1_entry("boot", copy);
    free_copy(copy);
    int descriptor = open(STATE "/vnor.overflow", O_RDONLY);
    disk_sync(descriptor);
    close(descriptor);
}
