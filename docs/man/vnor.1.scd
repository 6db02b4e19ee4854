vnor(1)

# NAME

vnor - work with virtual NOR flash chips

# SYNOPSIS

*vnor* [_OPTION_]... _COMMAND_ [_ARGUMENT_]...

# DESCRIPTION

*vnor* is the client of *vnord*(8), which hosts parallel NOR flash chips that behave
as their datasheets say, wear out, and tear when power fails.

Options may stand before or after a command's arguments, as *--option* _VALUE_
or *--option=*_VALUE_. Numbers are written 4096, 0x1000, 1000h or 4K; lists of
blocks 0,3-5; durations 50us, 0.8s or 1d. Offsets count bytes.

Where *VNOR_CHIP* is set, the chip's _NAME_ may be left out of every command but
*delete*.

# OPTIONS

These may also stand before the command.

*--connect* _ADDRESS_
	The daemon's socket, or tcp://_HOST_:_PORT_. The default is *VNOR_ADDRESS*,
	then the user's socket, then the system's.

*--json*
	Print the result, or the error, as JSON.

*--timeout* _DURATION_
	How long to wait for a silent daemon, or for a bus that another client
	holds; 10s by default. The time that an operation takes does not count.

*-h*, *--help*
	Show the commands, or one command's options and an example.

*--version*
	Show the release.

# CHIPS

## vnor parts [PART]

Lists the built-in parts, or shows one part's times and block map. _PART_ may be
a part file, which describes any other chip; parts.md in the documentation gives
its format. Only *--chip* needs a daemon.

*--chip* _NAME_
	Take the part of this chip.

*--export*
	Print the part as a part file, with all its values.

*--from-cfi* _DUMP_
	Print a part file for a hex dump of a chip's CFI table, such as U-Boot's md.w
	gives. Its comments say which values are assumed.

*--id* _MAKER_:_DEVICE_
	The dumped chip's signature, in hexadecimal. A device code may have three
	words, as in 01:227E:2223:2201.

*--boot* bottom|top
	Where the dumped chip's boot blocks lie, if its table cannot tell; by default
	at the bottom.

## vnor create NAME

Creates a blank chip. A name is 1 to 64 letters, digits, '.', '\_' or '-', and
starts with neither '.' nor '-'. Takes the *CHIP OPTIONS*; *--part* is required.

## vnor list

Lists the daemon's chips.

## vnor info NAME

Shows a chip's settings, mode, pins, protected blocks, faults and armed cut, the
clients that have it open and which of them holds the bus. It uses no bus cycle
and never waits.

## vnor clock NAME [CLOCK]

Shows the chip's clock, or changes it to real, virtual or skip. Device time, and
any work that is running, go on from where they are.

*--speed* _X_
	Run the real clock _X_ times as fast; 1 by default.

## vnor delete NAME

Deletes a chip with its data, wear and snapshots.

## vnor sync

Returns when all that the daemon has acknowledged would survive a power loss of
the host.

# DATA

Each of these checks its request first, and changes nothing if it refuses it.

## vnor read NAME

Reads the chip. A terminal gets a hex dump, and a pipe raw bytes.
Takes the *READING OPTIONS* and the *FILE OPTIONS*.

*-o*, *--output* _FILE_
	The file to write. Its extension picks the format: .hex, .srec, .vmem, or else raw.

## vnor write NAME FILE

Erases the blocks that must be erased, programs the file and verifies it, and says
how much it has erased and programmed. What the file does not cover is kept. A
_FILE_ of - is standard input.
Takes the *FILE OPTIONS* and the *LOADING OPTIONS*.

## vnor program NAME FILE

Programs the file, and never erases.
Takes the *FILE OPTIONS* and the *LOADING OPTIONS*.

*--extended*
	Program the Extended Block.

## vnor load NAME FILE

Sets the cells at once, at no cost in time or wear.
Takes the *FILE OPTIONS* and the *LOADING OPTIONS*.

## vnor verify NAME FILE

Fails unless the chip holds the file. It then counts the bytes that differ, shows
the first ranges, and says so if the bytes of each word are only swapped.
Takes the *FILE OPTIONS* and the *LOADING OPTIONS*.

*--extended*
	Compare with the Extended Block.

## vnor erase NAME

*--block* _LIST_
	Erase these blocks with Block Erase.

*--offset* _N_, *--length* _N_
	Erase the blocks of this range, which must begin and end where blocks do.

*--whole-blocks*
	Also erase the blocks that the range covers only in part.

*--all*
	Erase the chip with Chip Erase.

## vnor blank NAME

Exits 1, and shows where, if any byte is not FFh. Takes the *READING OPTIONS*.

*--block* _LIST_
	Check these blocks.

## vnor checksum NAME

Prints the CRC-32 of zlib and U-Boot, and the 32-bit sum of the bytes.
Takes the *READING OPTIONS*.

*--block* _LIST_
	Take these blocks, in rising order.

## vnor diff NAME OTHER

Compares two chips of one size, with no bus cycle. Each is _CHIP_,
_CHIP_@_SNAPSHOT_, or the path of an exported snapshot, with a '/' in it. It exits
1 if their data differs, in the array or the Extended Block. It also names the
blocks whose erase counts, protection or unstable bits differ.

## vnor inspect FILE

Shows a firmware file's format, and the offsets that *write* would give its
segments. It needs no daemon.
Takes the *FILE OPTIONS* and the *LOADING OPTIONS*.

*--size* _N_
	The size of the chip; 4 GiB by default.

*--data* _FILE_
	Write the bytes of the segments there, one after another.

## vnor protect NAME

*--block* _LIST_, *--all*
	Protect these blocks, with the rest of their protection groups.

*--extended*
	Lock the Extended Block. This cannot be undone.

*--instant*
	Protect the blocks with no bus cycle, even without power.

## vnor unprotect NAME

*--block* _LIST_, *--all*
	Unprotect these blocks' groups. The other groups stay as they are.

*--instant*
	As for *protect*.

# THE BUS

## vnor identify NAME

Reads the electronic signature and the CFI security code, as a driver would.

## vnor pin NAME PIN LEVEL

Sets RP to low, high or vid; WP to low, high or vpp; BYTE to low (x8) or high
(x16); or A9, G or E to vid or logic. RP is held low for 500 ns of device time,
and a chip that leaves reset is given its time to recover, unless a client holds
its bus.

*--no-wait*
	Do not let that time pass.

## vnor power NAME STATE

Sets the supply to off, on or a voltage such as 3.0V; cycle is off and then on.
Below the lockout voltage the chip is off, and an operation in flight is torn. A
chip that comes on is given its 50 us to come up, unless a client holds its bus.

*--no-wait*
	Do not let those 50 us pass.

## vnor script FILE...

Runs each case of the bus scripts on a fresh scratch chip, and fails if an
expectation does. A _FILE_ of - is standard input.

*--chip* _NAME_
	Run the statements on this chip.

# WEAR, FAULTS AND POWER CUTS

## vnor wear NAME

Shows each block's erases with a heat bar, their minimum, maximum, mean and
spread, and the life left until the most worn one reaches its rating. It names the
blocks that are failed, weak or protected.

*--block* _LIST_
	Report only these blocks, such as those of a partition.

*--represents* _DURATION_
	The wear so far stands for this much use, such as 1d, 2w or 1y. Without this
	the life is in device time, which leaves out a real product's pauses.

*--csv*
	Print the blocks as CSV.

*--html* _FILE_
	Write one self-contained page, with a heat map and wear over time.

## vnor age NAME

*--erases* _N_
	Set erase counts.

*--block* _LIST_, *--all*
	The blocks whose counts are set.

*--years* _Y_
	Let up to 1000 years pass for the whole chip's data.

## vnor endure NAME

Runs erase, program and verify cycles inside the daemon, and follows them. The
blocks' data is lost. SIGINT and SIGTERM cancel the run. The exit status is 0 if
it reached its count, or the failure that it looked for. On the real clock it
first says how long it will take.

*--block* _LIST_, *--all*
	The blocks to wear.

*--cycles* _N_
	Run _N_ cycles of each block.

*--until-failure*
	Run until a block fails.

*--detach*
	Start or resume the run, and leave it going.

*--attach*
	Follow the chip's last run, as if this command had started it.

*--resume*
	Go on with a run that a cancel, a power cut or a restart of the daemon has
	stopped. Any other run is followed, as with *--attach*.

*--status*
	Say how far it has come, or how it ended.

*--cancel*
	Stop it.

## vnor fault add NAME KIND

Adds a fault. stuck-0, stuck-1 and flip affect one bit; program, erase and hang
affect a range.

*--offset* _N_, *--bit* _N_
	The byte, and its bit from 0 to 7.

*--length* _N_
	The bytes in a range that begins at the offset; 1 by default.

*--block* _N_, *--all*
	A block, or the whole chip, as the range.

## vnor fault list NAME

Lists the chip's faults with their ids.

## vnor fault clear NAME [ID]

Clears one fault, or all.

## vnor unstable list NAME

Lists the ranges of bytes that have unstable bits, with a mask for each byte,
then the number of those bits and the weak blocks. If there are more than 32
ranges, it gives each block's first such byte and its number of bits instead.
The JSON always has all ranges. Takes the *PLACE OPTIONS*, by default the whole
chip.

## vnor unstable add NAME

Makes bits unstable, on a chip that was created with *--unstable*. Stuck bits stay
stable. Takes the *PLACE OPTIONS*, and needs a place.

## vnor unstable force NAME VALUE

Makes the unstable bits stable with the _VALUE_ 0 or 1. No other bit changes, a
weak block stays weak, and faults stay, though a flip in a byte that changes may
get a new id. No other client may write to those bytes meanwhile.
Takes the *PLACE OPTIONS*, by default the whole chip.

## vnor cut NAME

Arms a power cut in place of the last one. After the cut the chip stays off until
*vnor power* _NAME_ *on*.

*--op* _N_
	Cut at program or erase number _N_, counted from now, from 1.

*--at* before|after|_FRACTION_
	Cut as that operation would start; when it has finished but has not yet been
	reported; or at this fraction of its duration, by default 0.5.

*--tear* _NAME_
	What a cut inside the operation leaves: by-time (the default), random,
	one-bit, all-but-one, zeroed-start, zeroed-end, rising, blank or weak. The
	last needs a chip that was created with *--unstable*.

*--seed* _N_
	With the chip's seed, decides the random choices of a tear other than
	by-time; 0 by default.

*--time* _TIME_
	Cut at this device time.

*--in* _TIME_
	Cut after this much device time from now.

*--disarm*
	Cancel the armed cut.

## vnor mark NAME TEXT

Notes which of a workload's writes have been reported as complete. After a power cut, a sweep's check
gets the marks that were made before the cut. _TEXT_ is one line of UTF-8, of at
most 1024 bytes, and the chip must have power.

## vnor marks NAME

Prints the chip's marks, oldest first, one on each line, with control characters
escaped. In a sweep's check, they are those made before the cut.

*--clear*
	Then make the daemon forget the chip's marks.

# SNAPSHOTS

## vnor snapshot NAME SNAPSHOT

Short for *snapshot save*.

## vnor snapshot save NAME SNAPSHOT

Saves the chip's non-volatile state. Snapshots are named like chips.

## vnor snapshot list NAME

Lists the chip's snapshots, oldest first.

## vnor snapshot delete NAME SNAPSHOT

Deletes a snapshot.

## vnor snapshot export NAME [SNAPSHOT]

Writes a snapshot, or the chip as it is, as one checksummed file.

*-o*, *--output* _FILE_
	The file; by default standard output.

## vnor snapshot import NEW FILE

Makes the chip _NEW_ from an exported file. A _FILE_ of - is standard input.

*--clock* real|virtual|skip
	Give it another clock.

## vnor restore NAME SNAPSHOT

Restores the snapshot, and leaves the chip as after power-up. Work that is running
on it is cancelled. The chip keeps its present clock.

## vnor clone NAME NEW

Makes the chip _NEW_, a copy of _NAME_.

*--snapshot* _SNAPSHOT_
	Copy this snapshot, not the chip as it is.

*--clock* real|virtual|skip
	Give the copy another clock.

# INSPECTING

## vnor check NAME

Lists the findings, which are the mistakes that drivers have made on the chip.
Each is an error, a warning or a note. It exits 1 if there are errors.

*--strict*
	Exit 1 for warnings too.

*--ignore* _IDS_
	Leave out the findings with these comma-separated ids.

*--clear*
	Then forget all findings. The exit status is still their verdict.

## vnor trace NAME [-- COMMAND...]

Prints the chip's cycles, pins and operations, decoded, until SIGINT or SIGTERM.
A line on standard error says when it has begun to listen.

With a _COMMAND_, it traces while that runs, with *VNOR_ADDRESS* and *VNOR_CHIP*
set, then prints the trace and passes on the exit status. If the trace goes to
standard output, the command's output goes to standard error.

*--count* _N_, *--duration* _DURATION_
	Stop after _N_ events, or after this long.

*--format* text|jsonl|vcd
	By default vcd or jsonl if the file has that extension, and otherwise text.

*-o*, *--output* _FILE_
	Write to this file.

*--start*, *--stop*
	Have the daemon start a new trace, of the last 65,536 events, or stop it.

*--dump*
	Print the last trace.

## vnor watch NAME

Prints finished and failed operations, changes of power and protection, and
the findings that are errors, until SIGINT or SIGTERM.

*--count* _N_, *--duration* _DURATION_
	As for *trace*.

# RUNNING TESTS

## vnor exec -- COMMAND...

Starts a private daemon in a temporary folder, runs the command with
*VNOR_ADDRESS* set, removes both, and passes on the exit status. Signals are
passed on to the command. *vnord* is sought beside *vnor*, then on *PATH*. If
*vnor* is killed, the command, its descendants and the daemon end too.

Takes the *CHIP OPTIONS*. With a part, it creates a chip named flash and sets
*VNOR_CHIP*.

*--image* _FILE_
	Load this firmware file into the chip first.
	Takes the *FILE OPTIONS* and the *LOADING OPTIONS*.

*--fault* _FAULT_
	Add a fault, in the words that follow the name in *fault add*, such as
	'erase --block 4'. It may be repeated.

*--map* _ADDRESS_
	Show the chip at this address to programs that *vnor-cc*(1) has built. It
	sets *VNOR_MAP*.

*--check*
	Then print the findings of the daemon's chips on standard error. If the
	command has succeeded, exit 1 if there are errors.

*--strict*, *--ignore* _IDS_
	As for *check*.

## vnor sweep [NAME]

Records a workload's programs and erases on a copy of the chip. Then for each cut
point it builds the chip that this cut would have left, and runs the check. The
commands get *VNOR_ADDRESS*, *VNOR_CHIP*, and an empty folder in *VNOR_SWEEP_DIR*.
The check also gets the marks from before its cut, in the file that
*VNOR_SWEEP_MARKS* names. Failures are grouped by their symptom, and each group
has a command that replays it.

*--record* _CMD_
	The workload, as a shell command. It runs once, uncut.

*--recording* _FILE_
	A workload that *--save* has kept, in place of _NAME_ and *--record*. The sweep
	starts a daemon of its own, unless *VNOR_ADDRESS*, *--connect* or *--keep* is
	given.

*--run* _CMD_
	A workload that runs again for each point, until the cut. It must do the same
	each time.

*--check* _CMD_
	A shell command that exits with 0 if the chip is sound. Only *--save* and
	*--list* can do without it.

*--save* _FILE_
	Keep the recording.

*--map* _ADDRESS_
	As for *exec*.

*-j*, *--jobs* _N_
	Try _N_ points at once.

*--sample* _N_, *--budget* _DURATION_
	Try only the first _N_ points, or as many as fit. Erases come first, then the
	ends of each run of programs, and then the rest.

*--kind* program|erase, *--ops* _A_-_B_
	Cut only operations of that kind, or in that range. They count from 1.

*--at* _LIST_
	Where to cut each operation: before, inside, after, a tear as for *vnor cut*
	with an optional fraction, such as rising@0.9, or a fraction of its time. By
	default the first three; inside stands for all the usual tears.

*--depth* _N_
	With 2, cut the check too, and check again. More needs *--sample* or
	*--budget*.

*--seed* _N_
	The seed of the random tears, and of the order within each class.

*--shard* _I_/_N_
	Split the points into _N_ shards, and try only shard _I_, counted from 1.

*--fail-fast*
	Stop at the first failure.

*--list*
	Print the points in their order, and try none.

*--timeout* _DURATION_
	Here, the time for each run of a command. By default it is 60s, but there is
	none for *--record* and *--only*.

*--clock* real|virtual|skip
	The copies' clock. By default it is the chip's, but skip in place of real.

*--junit* _FILE_
	Write the results as JUnit XML.

*--html* _FILE_
	Write a page that draws the operations against their addresses, with the
	failures marked.

*--only* _CUT_
	Replay one cut, such as 12:one-bit or 12:after,3:before. The check has the
	terminal, unless *--json* or *--junit* is given.

*--keep* _COPY_
	Store the chip as that cut left it, under this name. The marks and the folder
	go into _COPY_.sweep.

## vnor merge FILE...

Adds up the results of a sweep's shards, groups the failures again, and prints one
report. It needs no daemon. Each _FILE_ holds one or more results of
*vnor sweep --json*, one after another, in at most 1 GiB; - is standard input. A result may
also be of a whole sweep, or of an earlier merge.

It exits with 1 if a point failed. It also does so, after the report, if a shard is
missing, was interrupted or ended with an error. It refuses results of different
sweeps, a shard that is given twice, and results of release 1.0.0.

*--html* _FILE_
	Write one page that draws the operations against addresses, with the failures
	marked. A sweep without *--shard* or *--html* leaves the operations out of its
	result, and then only the failures are drawn.

*--junit* _FILE_
	Write JUnit XML, with a test case for each failure and one for all passes.

## vnor mtd [NAME] -- COMMAND...

Runs the command so that it and its children see the chip as Linux's _/dev/mtd0_,
with _/proc/mtd_ and _/sys/class/mtd_, and cannot reach the host's own flash. Without
_NAME_, the chip is that of *VNOR_CHIP*, or else flash. The exit status is passed on, and whatever
the command leaves running is ended. It needs Linux 5.19 on a 64-bit host, and no
privilege.

*--partitions* _LIST_
	Give one device for each partition, written as in Linux's mtdparts=, such as
	'64K(env),128K@1M(boot)ro,-(data)'.

*--redirect* _PATH_=_FILE_
	The command opens _FILE_ in place of _PATH_, such as _/etc/fw\_env.config_. It may
	be repeated.

*--locking*
	MEMLOCK and MEMUNLOCK set the blocks' protection. Without it they fail with
	EOPNOTSUPP, as they do in Linux on these chips.

## vnor serprog NAME

Speaks flashrom's serial flasher protocol for a chip in x8 mode, and prints its
address once it listens.

*--listen* _HOST_:_PORT_
	A loopback address; by default a free port.

*--once*
	End when the first client leaves.

# HELP

## vnor help [COMMAND]...

The same as *--help*.

## vnor complete -- WORD...

Lists what the last word of a command line could be, for the shell's completion.

# CHIP OPTIONS

*--part* _PART_
	A name or an ordering code, such as M29F800DB55N6T, in any case; or the path
	of a part file.

*--width* 8|16
	The data bus; by default the widest.

*--clock* real|virtual|skip
	What moves device time. real, the default, follows the host's clock. virtual
	moves only by bus cycles and waits. skip is virtual, but jumps to the next
	event after four status reads.

*--speed* _X_
	Run the real clock _X_ times as fast, from 0.001 to 1000000.

*--timing* typical|max|random
	Which of the datasheet's times operations take.

*--adverse*
	Be as awkward as the datasheet allows: end operations between any two reads,
	put noise on open status bits, and sometimes take the maximum time.

*--grade* _NS_
	The cycle time; by default the ordering code's, or the fastest.

*--seed* _N_
	The seed of all that is random; 0 by default.

*--endurance* _N_
	The rated erases of a block; by default the part's, which is 100000 for those
	that are built in.

*--unstable*
	Bits caught by a power cut may read differently each time.

*--id* _MAKER_:_DEVICE_
	Another electronic signature, in hexadecimal.

*--decode* exact|lenient
	lenient ignores A-1 and A10 in commands, with a finding.

*--factory-locked*
	The Extended Block comes locked, with a number in it.

*--silent-overwrite*
	On the B parts, and others whose datasheet leaves it open, programming a 0
	to 1 does not set DQ5.

# FILE OPTIONS

*--format* raw|ihex|srec|ti-txt|readmemh|uf2|elf
	The file's format, which is otherwise detected. TI-TXT, UF2 and ELF are only
	read.

*--base* _ADDRESS_
	The address at which the board maps the chip.

*--swap-bytes*
	The file has the high byte of each word first.

*--word-addresses*
	The file's addresses, and the base, count 16-bit words.

# LOADING OPTIONS

*--offset* _N_
	Where a raw file begins. It is added to the addresses of other files.

*--crop*
	Leave out what lies outside the chip, and say how much that is.

*--skip* _N_
	Leave out a header of _N_ bytes, before the rest is read.

*--lane* even|odd
	Take every second byte, for one of two x8 chips on a 16-bit bus.

*--family* _ID_
	Take only the UF2 blocks that have this family id.

# READING OPTIONS

*--offset* _N_, *--length* _N_
	The range; by default the whole chip.

*--extended*
	Read the Extended Block.

*--peek*
	Look at the cells with no bus cycle, even without power.

# PLACE OPTIONS

*--offset* _N_, *--length* _N_
	The bytes, from this offset; 1 by default.

*--block* _N_, *--all*
	A block, or the whole chip.

*--bit* _N_
	Only this bit of each byte, from 0 to 7.

# OUTPUT FILES

A file is written when the command's work is done, and an existing one stays as
it was if either fails. Links are followed, and the owner and mode are kept.
Devices and pipes are written directly, and so is the file of a live *trace*.

# EXIT STATUS

0 done, 1 failed, 2 wrong usage. *exec*, *mtd* and *trace* pass on their command's
status: 128 and the number of a signal that ended it, 127 if it was not found, and
126 if it could not be run.

# ENVIRONMENT

*VNOR_ADDRESS*
	The daemon's address.

*VNOR_CHIP*
	The chip of a command that is given no _NAME_.

*VNOR_TOKEN_FILE*
	The file that holds the token, for a TCP address.

*VNOR_DIRECT*
	0 sends every call over the socket.

*VNOR_MAP*
	The address at which a program that *vnor-cc*(1) has built finds the chip.

*VNOR_BREAK*
	Severities or ids of findings. A client that causes one stops in the
	debugger, or aborts.

*TMPDIR*
	Where *exec*, *mtd* and *sweep* make their folders, and where *sweep* leaves a
	recording that a failure's replay needs.

*VNOR_SWEEP_MARKS*
	A file whose lines *vnor marks* gives for the chip *VNOR_CHIP*.

# EXAMPLES

Write a firmware image, and cut the power in the middle of an erase:

```
vnor create boot --part M29F800DB --clock skip
vnor write boot firmware.hex
vnor cut boot --op 1 --at 0.5
vnor erase boot --block 0
vnor power boot on
vnor read boot --length 256
```

Run a test on a chip of its own, and fail if its driver made a mistake:

```
vnor exec --part M29F800DB --clock skip --adverse --check -- \\
    ./test_driver
```

# SEE ALSO

*vnord*(8), *vnor-cc*(1), *flashrom*(8), and the guides in the package's
documentation folder.
