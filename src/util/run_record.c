#include "util/run_record.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

struct run_record *run_record_map(const char *path)
{
    /* The variable may outlive its file, and the name then be anyone's. A file that another user could
     * shorten would let that user end this process with SIGBUS. */
    int file = path ? open(path, O_RDWR | O_CLOEXEC | O_NOFOLLOW | O_NOCTTY | O_NONBLOCK) : -1;
    if (file < 0)
        return NULL;
    struct stat status;
    struct run_record *record = MAP_FAILED;
    if (fstat(file, &status) == 0 && S_ISREG(status.st_mode) && status.st_uid == geteuid() &&
        status.st_size == sizeof(*record))
        record = mmap(NULL, sizeof(*record), PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
    close(file);
    if (record == MAP_FAILED)
        return NULL;
    if (record->magic == RUN_RECORD_MAGIC)
        return record;
    munmap(record, sizeof(*record));
    return NULL;
}

bool run_record_is_heard(const struct run_record *record)
{
    struct stat status;
    return fstat(STDERR_FILENO, &status) == 0 && status.st_dev == record->errors_device &&
           status.st_ino == record->errors_inode;
}
