#include "tests/realtime/spy.h"

#include <dlfcn.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

static _Thread_local Offences *watching;

void spyOn(Offences *offences) {
    watching = offences;
}

#define NOTE(counter, name)                                                                        \
    if (watching) {                                                                                \
        watching->counter++;                                                                       \
        watching->last = #name;                                                                    \
    }

/* Every call here takes at most six integers or pointers, so one signature passes them all on. */
typedef intptr_t Word;
typedef Word Function(Word, Word, Word, Word, Word, Word);

#define STAND_IN(name)                                                                             \
    Function spy_##name __asm__(#name);                                                            \
    Word spy_##name(Word a, Word b, Word c, Word d, Word e, Word f)

/* dlsym allocates, so the allocator is reached by glibc's second names for it. */
#define SPY_ON_ALLOCATOR(name, real)                                                               \
    Function real_##name __asm__("__libc_" #real);                                                 \
    STAND_IN(name) {                                                                               \
        NOTE(allocations, name)                                                                    \
        return real_##name(a, b, c, d, e, f);                                                      \
    }

#define SPY_ON(counter, name)                                                                      \
    STAND_IN(name) {                                                                               \
        static _Atomic(Function *) real;                                                           \
        NOTE(counter, name)                                                                        \
        if (!real) {                                                                               \
            real = (Function *)dlsym(RTLD_NEXT, #name);                                            \
        }                                                                                          \
        return real(a, b, c, d, e, f);                                                             \
    }

SPY_ON_ALLOCATOR(malloc, malloc)
SPY_ON_ALLOCATOR(calloc, calloc)
SPY_ON_ALLOCATOR(realloc, realloc)
SPY_ON_ALLOCATOR(aligned_alloc, memalign)
SPY_ON_ALLOCATOR(free, free)
SPY_ON(allocations, posix_memalign)
SPY_ON(allocations, mmap64)
SPY_ON(allocations, munmap)
SPY_ON(allocations, rubberband_reset) /* from version 3.2 on, whichever is installed here */

SPY_ON(locks, pthread_mutex_lock)
SPY_ON(locks, pthread_rwlock_rdlock)
SPY_ON(locks, pthread_rwlock_wrlock)
SPY_ON(locks, pthread_spin_lock)
SPY_ON(locks, pthread_cond_wait)
SPY_ON(locks, pthread_cond_timedwait)
SPY_ON(locks, pthread_once)
SPY_ON(locks, pthread_create)
SPY_ON(locks, pthread_join)
SPY_ON(locks, sem_wait)
SPY_ON(locks, nanosleep)
SPY_ON(locks, clock_nanosleep)
SPY_ON(locks, usleep)
SPY_ON(locks, sched_yield)
SPY_ON(locks, poll)

SPY_ON(fileCalls, open)
SPY_ON(fileCalls, open64)
SPY_ON(fileCalls, fopen64)
SPY_ON(fileCalls, close)
SPY_ON(fileCalls, read)
SPY_ON(fileCalls, pread64)
SPY_ON(fileCalls, write)
SPY_ON(fileCalls, pwrite64)
SPY_ON(fileCalls, lseek64)
SPY_ON(fileCalls, stat64)
SPY_ON(fileCalls, fread)
SPY_ON(fileCalls, fwrite)
SPY_ON(fileCalls, fputs)
SPY_ON(fileCalls, puts)
SPY_ON(fileCalls, fflush)

/* These may take floats, so they are passed on as a list. */
int printList(void *file, const char *format, va_list arguments) __asm__("vfprintf");
extern void *standardOutput __asm__("stdout");

#define SPY_ON_PRINT(name, file, ...)                                                              \
    int spy_##name(__VA_ARGS__, ...) __asm__(#name);                                               \
    int spy_##name(__VA_ARGS__, ...) {                                                             \
        NOTE(fileCalls, name)                                                                      \
        va_list arguments;                                                                         \
        va_start(arguments, format);                                                               \
        int printed = printList(file, format, arguments);                                          \
        va_end(arguments);                                                                         \
        return printed;                                                                            \
    }

SPY_ON_PRINT(printf, standardOutput, const char *format)
SPY_ON_PRINT(fprintf, file, void *file, const char *format)
