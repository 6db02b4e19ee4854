/* Linux marks a page clean when its write fails, so only a page that is dirtied again is retried.
 */
#include "tests/store/fixture.h"
#include "tests/store/host.h"

#include <signal.h>
#include <sys/mman.h>

/* The pages of one mapping are tracked as the kernel does it: a clean one is write-protected. */
static const struct mapping *tracked;
static size_t page_size;
static volatile size_t dirty_pages;
static size_t syncs, failing_sync;

static void on_write_to_clean_page(int number, siginfo_t *info, void *context) {
    (void)number, (void)context;
    size_t offset = (uint8_t *)info->si_addr - tracked->bytes;
    if (offset >= tracked->size)
        abort();
    mprotect(tracked->bytes + offset - offset % page_size, page_size, PROT_READ | PROT_WRITE);
    dirty_pages++;
}

static void mark_clean(void) {
    dirty_pages = 0;
    assert_int_equal(mprotect(tracked->bytes, tracked->size, PROT_READ), 0);
}

static int fail_one_sync(const char *call) {
    if (strcmp(call, "msync") != 0 || syncs++ != failing_sync)
        return 0;
    mark_clean();
    return EIO;
}

static vnor_status sync_boot(void) {
    return store_sync_chip(the.store, chip_named("boot")->stored, chip_named("boot")->memory,
                           &error);
}

static void a_file_is_written_again_after_a_failed_sync(void **state) {
    (void)state;
    page_size = sysconf(_SC_PAGESIZE);
    sigaction(SIGSEGV,
              &(struct sigaction){.sa_sigaction = on_write_to_clean_page, .sa_flags = SA_SIGINFO},
              NULL);
    reopen();
    assert_ok(create_chip("boot", 1));
    const struct chip_memory *memory = chip_named("boot")->memory;
    for (failing_sync = 0; failing_sync < 2; failing_sync++) {
        tracked = failing_sync == 0 ? &memory->cells : &memory->metadata;
        size_t pages = (tracked->size + page_size - 1) / page_size;
        syncs = 0;
        host_set_hook(fail_one_sync);
        assert_fails(sync_boot(), VNOR_E_STORAGE, "Input/output error");
        assert_int_equal(dirty_pages,
                         pages); /* They are dirtied at once, in case the daemon ends now. */
        mark_clean();            /* The kernel's own write-back fails too. */
        assert_ok(sync_boot());
        assert_int_equal(dirty_pages, pages);
        mark_clean();
        assert_ok(sync_boot());
        assert_int_equal(dirty_pages, 0);
        mprotect(tracked->bytes, tracked->size, PROT_READ | PROT_WRITE);
    }
    assert_chip_is("boot", 1);
}

static void a_page_that_cannot_be_read_is_an_error_and_not_a_signal(void **state) {
    (void)state;
    memory_install_guard();
    reopen();
    assert_ok(create_chip("boot", 1));
    assert_true(memory_dirty(&chip_named("boot")->memory->cells));
    assert_int_equal(truncate(STATE "/chips/boot.img", 1), 0);
    sigset_t all, usual;
    sigfillset(&all);
    sigprocmask(SIG_SETMASK, &all, &usual); /* as on the daemon's worker */
    for (int attempt = 0; attempt < 2; attempt++)
        assert_false(memory_dirty(&chip_named("boot")->memory->cells));
    sigprocmask(SIG_SETMASK, &usual, NULL);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        STORE_TEST(a_file_is_written_again_after_a_failed_sync),
        STORE_TEST(a_page_that_cannot_be_read_is_an_error_and_not_a_signal),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
