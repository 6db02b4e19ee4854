/* Every command in every mode, judged only by what the bus shows afterwards. */
#include "lib/chip/harness.h"
#include "tests/chip/rig.h"

#include <ctype.h>

enum { TARGET = 0x100, PROBE = 0x200, SPOILED = 0x300 }; /* addresses in THERE */

/* Letters stand for what is sent, in the order of the table's columns. */
static const char columns[] = "13acpbqrEesu";

static void send(struct rig *rig, char what) {
    switch (what) {
    case '1':
        return read_reset(rig);
    case '3':
        return command(rig, 0xF0);
    case 'a':
        return command(rig, 0x90);
    case 'c':
        return cfi_query(rig);
    case 'p':
        return start_program(rig, at(rig, THERE) + TARGET, 0x12);
    case 'b':
        return command(rig, 0x20);
    case 'q':
        put(rig, 0, 0xA0);
        return (void)put(rig, at(rig, THERE) + TARGET, 0x12);
    case 'r':
        return leave_bypass(rig);
    case 'E':
        return start_chip_erase(rig);
    case 'e':
        return start_erase(rig, HERE);
    case 's':
        return (void)put(rig, at(rig, HERE), 0xB0);
    case 'u':
        return (void)put(rig, at(rig, HERE), 0x30);
    /* These only lead to modes. */
    case 'w':
        return let_pass(rig, US(300));
    case 'P':
        return start_program(rig, at(rig, THERE) + SPOILED, 0x00);
    case 'X':
        return start_program(rig, at(rig, THERE) + SPOILED, 0x01);
    default:
        add_fault(rig, VNOR_FAULT_ERASE, extent_of(rig, HERE).offset, 0);
        return (void)erase(rig, HERE);
    }
}

/*
 * What follows: r Read mode, a Auto Select, c CFI, b Unlock Bypass, e erasing, x an error; a
 * capital if an erase is suspended too; and + if the command programmed its cell.
 */
static const struct {
    const char *way_in;
    unsigned families;
    const char *outcomes;
} modes[] = {
    /* clang-format off */
    /*                          Reset, in 1 and 3 cycles
     *                          |     Auto Select, CFI, Program
     *                          |     |        Unlock Bypass, its Program, its Reset
     *                          |     |        |        Chip Erase, Block Erase
     *                          |     |        |        |     Suspend, Resume */
    {"",        B_PARTS,       "r  r  a  r  r+ b  r  r  e  e  r  r  "},
    {"",        WITH_CFI,      "r  r  a  c  r+ b  r  r  e  e  r  r  "},
    {"a",       B_PARTS,       "r  r  a  r  r+ b  r  r  e  e  r  r  "},
    {"a",       WITH_CFI,      "r  r  a  c  a  a  a  a  a  a  a  a  "},
    {"c",       WITH_CFI,      "r  r  c  c  c  c  c  c  c  c  c  c  "},
    {"ac",      D_PARTS,       "r  r  c  c  c  c  c  c  c  c  c  c  "},
    {"acc",     F_PARTS | DUAL_BANK,
                               "a  a  c  c  c  c  c  c  c  c  c  c  "},
    {"b",       ALL_PARTS,     "b  b  b  b  b+ b  b+ r  b  b  b  b  "},
    {"P",       ALL_PARTS,     "r  r  r  r  r  r  r  r  r  r  r  r  "},
    {"bP",      ALL_PARTS,     "b  b  b  b  b  b  b  b  b  b  b  b  "},
    {"PwXw",    ALL_PARTS,     "r  r  x  x  x  x  x  x  x  x  x  x  "},
    {"bPwXw",   ALL_PARTS,     "b  b  x  x  x  x  x  x  x  x  x  x  "},
    {"F",       ALL_PARTS,     "r  r  x  x  x  x  x  x  x  x  x  x  "},
    {"E",       ALL_PARTS,     "e  e  e  e  e  e  e  e  e  e  e  e  "},
    {"e",       B_PARTS | DUAL_BANK,
                               "r  r  e  e  e  e  e  e  e  e  R  e  "},
    {"e",       D_PARTS | F_PARTS,
                               "e  e  e  e  e  e  e  e  e  e  R  e  "},
    {"ew",      B_PARTS,       "r  r  e  e  e  e  e  e  e  e  R  e  "},
    {"ew",      WITH_CFI,      "e  e  e  e  e  e  e  e  e  e  R  e  "},
    {"ews",     B_PARTS,       "r  r  R  R  R  R  R  R  R  R  R  R  "},
    {"ews",     WITH_CFI,      "R  R  R  R  R  R  R  R  R  R  R  R  "},
    {"esu",     B_PARTS,       "r  r  e  e  e  e  e  e  e  e  R  e  "},
    {"esu",     WITH_CFI,      "e  e  e  e  e  e  e  e  e  e  R  e  "},
    {"es",      B_PARTS,       "R  R  A  R  R+ R  R  R  R  R  R  e  "},
    {"es",      WITH_CFI,      "R  R  A  C  R+ B  R  R  R  R  R  e  "},
    {"ewsw",    B_PARTS,       "R  R  A  R  R+ R  R  R  R  R  R  e  "},
    {"ewsw",    WITH_CFI,      "R  R  A  C  R+ B  R  R  R  R  R  e  "},
    {"ewswa",   B_PARTS,       "R  R  A  A  A  A  A  A  A  A  A  A  "},
    {"ewswa",   WITH_CFI,      "R  R  A  C  A  A  A  A  A  A  A  A  "},
    {"ewswc",   WITH_CFI,      "R  R  C  C  C  C  C  C  C  C  C  C  "},
    {"ewswac",  D_PARTS,       "R  R  C  C  C  C  C  C  C  C  C  C  "},
    {"ewswac",  F_PARTS | DUAL_BANK,
                               "A  A  C  C  C  C  C  C  C  C  C  C  "},
    {"ewswb",   WITH_CFI,      "B  B  B  B  B+ B  B+ R  B  B  B  B  "},
    {"ewswP",   ALL_PARTS,     "R  R  R  R  R  R  R  R  R  R  R  R  "},
    {"ewswPwXw", ALL_PARTS,    "R  R  X  X  X  X  X  X  X  X  X  X  "},
    {"ewswbPwXw", WITH_CFI,    "B  B  X  X  X  X  X  X  X  X  X  X  "},
    /* clang-format on */
};

static char probe_mode(struct rig *rig) {
    uint32_t probe = at(rig, THERE) + PROBE;
    if (toggling(rig, probe) & DQ6)
        return get(rig, probe) & DQ5 ? 'x' : 'e';
    if (get(rig, on_lines(rig, THERE, 0x10)) == 'Q')
        return 'c';
    if (get(rig, probe) == rig->sheet->maker)
        return 'a';
    read_reset(rig); /* drops half a command */
    return bypass_program(rig, probe, 0x12) == 0x12 ? 'b' : 'r';
}

static bool is_suspended_beneath(struct rig *rig) {
    for (int i = 0; i < 2; i++) {
        read_reset(rig);
        let_pass(rig, US(10));
    }
    leave_bypass(rig);
    return toggling(rig, at(rig, HERE)) == DQ2;
}

/* The outcomes of all commands, each on a copy of the chip as it is now. */
static void try_commands(struct rig *rig, char *outcomes) {
    struct chip before = rig->chip;
    uint8_t cells[2 * SPOILED + 2], *there = cells_of(rig, THERE);
    memcpy(cells, there, sizeof cells);
    for (const char *column = columns; *column; column++, outcomes += 3) {
        rig->chip = before;
        memcpy(there, cells, sizeof cells);
        send(rig, *column);
        let_pass(rig, US(60));
        char mode = probe_mode(rig);
        snprintf(outcomes, 4, "%c%c ",
                 mode != 'e' && is_suspended_beneath(rig) ? toupper(mode) : mode,
                 there[TARGET * rig->width / 8] == 0x12 ? '+' : ' ');
    }
}

CHIP_TEST(each_command_in_each_mode_leads_where_the_datasheet_says, ALL_PARTS) {
    for (size_t i = 0; i < COUNT_OF(modes); i++) {
        if (!is(rig, modes[i].families))
            continue;
        char outcomes[3 * sizeof columns];
        renew(rig);
        for (const char *step = modes[i].way_in; *step; step++)
            send(rig, *step);
        try_commands(rig, outcomes);
        forget_findings(rig);
        if (strcmp(outcomes, modes[i].outcomes) != 0)
            fail_msg("after \"%s\": \"%s\", not \"%s\"", modes[i].way_in, outcomes,
                     modes[i].outcomes);
    }
}

CHIP_TEST(power_and_rp_end_every_mode, ALL_PARTS) {
    for (size_t i = 0; i < 2 * COUNT_OF(modes); i++) {
        if (!is(rig, modes[i / 2].families) || (i % 2 && !is(rig, WITH_RP)))
            continue;
        for (const char *step = modes[i / 2].way_in; *step; step++)
            send(rig, *step);
        unlock(rig);
        (i % 2 ? pulse_rp : power_cycle)(rig);
        assert_int_equal(probe_mode(rig), 'r');
        assert_false(is_suspended_beneath(rig));
        fill(rig, THERE, 0xFF);
        chip_clear_fault(&rig->device, 0, &(struct error){0});
    }
    forget_findings(rig);
}
