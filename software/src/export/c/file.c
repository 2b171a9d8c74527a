$HEADING
/* Call plc_init() once. Then, in each cycle: write the inputs in `plc`, call plc_scan() with the
   time, and read the outputs. Other files include this one with PLC_DECLARATIONS_ONLY defined.
   Compile it as C99 with -ffp-contract=off, without -ffast-math, and link it with -lm. */
$PROOF

#ifndef PLC_DECLARED
#define PLC_DECLARED

#include <stdbool.h>
#include <stdint.h>

/* Nanoseconds: a length of time, or the time since midnight or since 1970. */
typedef int64_t plc_time;
#define PLC_MS(count) ((plc_time)(count) * 1000000)
$CYCLE

$TYPES

/* The programs and the globals. */
extern struct plc_memory plc;

/* The time that timers see. It starts at 0 and must not go back. */
extern plc_time plc_now;

/* The last runtime error: its file and line in the sources, and its cause. */
extern struct plc_error {
    const char *where, *what;
} plc_error;

/* Gives all variables their initial values. */
void plc_init(void);

/* Runs the scan that starts at `now`. A runtime error ends it at once, and it gives false. */
bool plc_scan(plc_time now);

/* Runs other code that calls POUs, and gives false after a runtime error. Outside this function
   and plc_scan(), such an error calls abort(). */
bool plc_run(void (*code)(void));

$PROTOTYPES

#endif
#ifndef PLC_DECLARATIONS_ONLY

#include <math.h>
#include <setjmp.h>
#include <stdlib.h>
#include <string.h>

/* An int has 32 bits, and a value wraps when it is converted to a narrower signed type. */
typedef char plc_assumptions[sizeof(int) == 4 && (int8_t)200 == -56 && -3 >> 1 == -2 ? 1 : -1];

#if defined __GNUC__ && !defined __FRAMAC__
#define PLC_NO_RETURN __attribute__((noreturn, cold))
/* The sources may ask what the types already decide, such as whether a UINT is negative. */
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wtype-limits"
#pragma GCC diagnostic ignored "-Wtautological-compare"
#ifndef __clang__
#pragma GCC diagnostic ignored "-Wbool-compare"
#endif
#else
#define PLC_NO_RETURN
#endif

$LIMITS

struct plc_memory plc;
plc_time plc_now;
struct plc_error plc_error;

#ifdef __FRAMAC__
#define plc_pass(where)
$PRIMITIVE_CONTRACTS
#else
static jmp_buf *plc_escape;
static int64_t plc_passes_left = INT64_MAX;

PLC_NO_RETURN static inline void plc_fail(const char *where, const char *what)
{
    plc_error.where = where;
    plc_error.what = what;
    if (plc_escape == NULL) abort();
    longjmp(*plc_escape, 1);
}

/* Counts a pass through a loop, so that every scan ends. */
static inline void plc_pass(const char *where)
{
    if (PLC_LOOP_LIMIT >= 0 && --plc_passes_left < 0) plc_fail(where, "the code does not end");
}

$PRIMITIVES
#endif

$CONSTANTS

$FUNCTIONS

#ifndef __FRAMAC__
$PLATFORM

bool plc_scan(plc_time now)
{
    plc_now = now;
    return plc_run(plc_tasks);
}

static bool plc_try(void (*volatile code)(void))
{
    jmp_buf escape;
    if (setjmp(escape) != 0) return false;
    plc_escape = &escape;
    code();
    plc_escape = NULL;
    return true;
}

bool plc_run(void (*code)(void))
{
    if (!PLC_CAN_FAIL) {
        code();
        return true;
    }
    jmp_buf *outer_escape = plc_escape;
    int64_t outer_passes_left = plc_passes_left;
    plc_passes_left = PLC_LOOP_LIMIT;
    bool has_ended = plc_try(code);
    plc_escape = outer_escape;
    plc_passes_left = outer_passes_left;
    return has_ended;
}

#ifdef __GNUC__
#pragma GCC diagnostic pop
#endif
#endif
#endif
