/* Parses the values that users type. The parse_ functions return an exit status (error.h). */
#ifndef CLI_FRAMEWORK_VALUES_H
#define CLI_FRAMEWORK_VALUES_H

#include "client/cli/framework/command.h"
#include "client/cli/framework/short_string.h"
#include "lib/base/units.h"

/* Accepts 4096, 0x1000, 1000h, 4K or 1M. K, M and G are powers of 1024, and 010 is ten. */
int parse_number(const char *text, uint64_t *out);
/* Accepts 0.5 or 1e3, but nothing negative or infinite. */
int parse_real(const char *text, double *out);
/* Accepts 50us or 0.8s. The units are ns, us, ms, s, min, h, d, w and y, in any case. */
int parse_duration(const char *text, uint64_t *out_ns);
/* Accepts a duration, or a bare number of seconds. */
int parse_seconds(const char *text, uint64_t *out_ns);
/* Accepts 3.0V or 4500mV. It records no error, since callers accept other words too. */
bool is_voltage(const char *text, uint16_t *millivolts);
/* Accepts one of the parameter's words in any case, and gives its index. */
int parse_choice(const char *text, const struct parameter *parameter, uint64_t *out);

/* These define and parse the positionals PIN and LEVEL. */
extern const struct parameter pin_parameters[];
int parse_pin(const char *text, vnor_pin *out);
int parse_level(const char *text, vnor_level *out);
/* Fails, with a suggestion, unless a finding has this id. */
int parse_finding_id(const char *id);

#endif
