#include "bridges/can/slcan/serial_line.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/file.h>
#include <sys/ioctl.h>
#include <termios.h>
#include <unistd.h>

static bool set_up(int descriptor, uint32_t baud)
{
    struct termios settings;

    if (tcgetattr(descriptor, &settings) != 0) {
        return false;
    }
    if (flock(descriptor, LOCK_EX | LOCK_NB) != 0) {
        errno = EBUSY;
        return false;
    }
    cfmakeraw(&settings);
    settings.c_iflag &= ~(tcflag_t)IXOFF;
    settings.c_cflag = (settings.c_cflag | CLOCAL | CREAD) & ~(tcflag_t)(CRTSCTS | CSTOPB);
    /* Frames that waited in the driver would pass for new ones. */
    return cfsetspeed(&settings, baud) == 0 && tcsetattr(descriptor, TCSANOW, &settings) == 0 &&
           tcflush(descriptor, TCIOFLUSH) == 0;
}

int serial_line_open(const char *path, uint32_t baud)
{
    int descriptor = open(path, O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);

    if (descriptor < 0) {
        return -errno;
    }
    if (!set_up(descriptor, baud)) {
        int error = errno;
        close(descriptor);
        return -error;
    }
    return descriptor;
}

bool serial_line_is_sending(int descriptor)
{
    int waiting = 0;
    return ioctl(descriptor, TIOCOUTQ, &waiting) == 0 && waiting > 0;
}

void serial_line_discard_output(int descriptor)
{
    tcflush(descriptor, TCOFLUSH);
}
