/* Preloaded, this gives a pty the modem lines of a UART, and logs them and its parity to $UART_LOG. As in Linux's
 * tty_port.c, opening raises DTR and RTS together. */
#define _GNU_SOURCE
#include <asm/ioctls.h>
#include <asm/termbits.h>
#include <dlfcn.h>
#include <fcntl.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { DTR = 0x002, RTS = 0x004, MAX_FILES = 4096 };

static int lines[MAX_FILES];
static char *names[MAX_FILES];

static void note(int port, const char *what)
{
    FILE *log = fopen(getenv("UART_LOG"), "a");
    fprintf(log, "%s %s\n", names[port], what);
    fclose(log);
}

static void set_lines(int port, int state)
{
    static const char *const states[] = {"neither", "dtr", "rts", "both"};
    state &= DTR | RTS;
    if (state != lines[port]) note(port, states[state >> 1]);
    lines[port] = state;
}

static int opened(const char *function, const char *path, int flags, va_list rest)
{
    int (*real)(const char *, int, ...) = dlsym(RTLD_NEXT, function);
    int file = real(path, flags, va_arg(rest, int));
    if (file >= 0 && file < MAX_FILES) {
        names[file] = strncmp(path, "/dev/pts/", 9) == 0 ? strdup(path) : NULL;
        lines[file] = 0;
        if (names[file]) set_lines(file, DTR | RTS);
    }
    return file;
}

#define OPEN(function) \
    int function(const char *path, int flags, ...) \
    { \
        va_list rest; \
        va_start(rest, flags); \
        int file = opened(#function, path, flags, rest); \
        va_end(rest); \
        return file; \
    }

OPEN(open)
OPEN(open64)

int ioctl(int file, unsigned long request, void *argument)
{
    int (*real)(int, unsigned long, void *) = dlsym(RTLD_NEXT, "ioctl");
    int *bits = argument;
    if (file < 0 || file >= MAX_FILES || !names[file]) return real(file, request, argument);
    switch (request) {
    case TIOCMGET: *bits = lines[file]; return 0;
    case TIOCMSET: set_lines(file, *bits); return 0;
    case TIOCMBIS: set_lines(file, lines[file] | *bits); return 0;
    case TIOCMBIC: set_lines(file, lines[file] & ~*bits); return 0;
    case TCSETS2: {
        const struct termios2 *line = argument;
        const char parity = !(line->c_cflag & PARENB) ? 'N'
            : line->c_cflag & CMSPAR ? (line->c_cflag & PARODD ? 'M' : 'S')
            : line->c_cflag & PARODD ? 'O' : 'E';
        char frame[] = {(line->c_cflag & CSIZE) == CS7 ? '7' : '8', parity, line->c_cflag & CSTOPB ? '2' : '1', 0};
        note(file, frame);
    }
    }
    return real(file, request, argument);
}
