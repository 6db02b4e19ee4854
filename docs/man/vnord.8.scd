vnord(8)

# NAME

vnord - host virtual NOR flash chips

# SYNOPSIS

*vnord* [*--state-dir* _DIR_] [*--socket* _PATH_] [*--no-direct*]++
	[*--listen* _HOST_:_PORT_ *--token-file* _FILE_ [*--allow-remote*]]

# DESCRIPTION

*vnord* keeps chips in a state folder, and serves them to *vnor*(1), libvnor and
the Python client. One daemon at a time can use a folder.

It stays in the foreground and logs to standard error: a line for each address
that it listens on, and then "vnord: ready". Under systemd it takes its sockets
from socket activation, reports readiness and serves the watchdog. If standard
error is not being read, the daemon drops lines rather than wait.

# OPTIONS

*--state-dir* _DIR_
	The state folder, which is made if it is missing. The default is
	$XDG_STATE_HOME/vnor, or ~/.local/state/vnor.

*--socket* _PATH_
	The Unix socket, which only the daemon's user can open. The default is
	$XDG_RUNTIME_DIR/vnor/vnor.sock, or /tmp/vnor-_UID_/vnor.sock.

*--listen* _HOST_:_PORT_
	Serve TCP too. An IPv6 address goes in brackets, and port 0 picks a free one.

*--token-file* _FILE_
	The secret that TCP clients must give. A file that others can read or change
	is refused. Its group may read it if you cannot write to it, as with mode 0440.
	A container's secret on a read-only tmpfs may have any mode.

*--allow-remote*
	Allow a TCP address beyond loopback. The link is not encrypted: forwarding
	the Unix socket over SSH is safer.

*--no-direct*
	Turn off the direct path, on which a client runs a chip in its own process.

*--help*, *--version*
	Show the options, or the release.

# SIGNALS

SIGTERM and SIGINT finish the operations that are running, stop endurance runs
until they are resumed, sync and exit with status 0. SIGKILL costs at most a power cut: only operations in
flight may be torn.

# FILES

_DIR_/vnor.db
	The chips' settings, wear, protection and faults, in SQLite.

_DIR_/chips/_NAME_.img
	A chip's cells, low byte first. *cmp*(1) and *xxd*(1) work on it.

/run/vnor/vnor.sock
	The system service's socket.

# SEE ALSO

*vnor*(1), *systemd.socket*(5)
