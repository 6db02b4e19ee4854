/*
 * The smallest client: writes to a chip, and reads it back.
 *
 *     cc hello.c $(pkg-config --cflags --libs vnor) -o hello
 *     vnor exec --part M29F800DB -- ./hello
 */
#include <stdio.h>
#include <vnor.h>

int main(void) {
    static const char greeting[] = "hello, flash";
    char text[sizeof greeting];
    vnor_client *client = NULL;
    vnor_flash *flash = NULL;

    bool failed = vnor_connect(NULL, &client) || vnor_open(client, NULL, &flash) ||
                  vnor_write(flash, 0x4000, greeting, sizeof greeting) ||
                  vnor_read(flash, 0x4000, text, sizeof text);
    if (failed)
        fprintf(stderr, "hello: %s\n", vnor_last_error());
    else
        printf("%s says: %s\n", vnor_flash_part(flash)->name, text);
    vnor_disconnect(client);
    return failed;
}
