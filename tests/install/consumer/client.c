/* A user's program, in C that is also C++. It prints the signature of a new chip. */
#include <stdio.h>
#include <vnor.h>

int main(void) {
    vnor_options options = VNOR_OPTIONS_INIT;
    options.part = "M29F800DB";
    vnor_client *client;
    vnor_flash *flash;
    vnor_identity *identity;
    if (vnor_connect(NULL, &client) || vnor_create_scratch(client, NULL, &options, &flash) ||
        vnor_identify(flash, &identity)) {
        fprintf(stderr, "%s\n", vnor_last_error());
        return 1;
    }
    printf("%04X %04X\n", identity->maker, identity->device);
    vnor_free(identity);
    vnor_disconnect(client);
    return 0;
}
