/* Runs as many scans of model.c as its argument says. inputs.h sets each input from a draw of
   xoshiro256++, as plcbip does. */

#include "model.c"

#include <stdint.h>
#include <stdlib.h>

static uint64_t s[4] = {0x9E3779B97F4A7C15u, 2, 0xBF58476D1CE4E5B9u, 4};

static inline uint64_t rotated(uint64_t word, int by)
{
    return word << by | word >> (64 - by);
}

static inline uint64_t draw(void)
{
    const uint64_t result = rotated(s[0] + s[3], 23) + s[0], carried = s[1] << 17;
    s[2] ^= s[0];
    s[3] ^= s[1];
    s[1] ^= s[2];
    s[0] ^= s[3];
    s[2] ^= carried;
    s[3] = rotated(s[3], 45);
    return result;
}

#define ANY(input) input = _Generic(input, _Bool: draw() >> 63, default: draw());

int main(int count, char **arguments)
{
    const long long scans = count > 1 ? atoll(arguments[1]) : 0;
    plc_init();
    for (long long scan = 0; scan < scans; scan++) {
#include "inputs.h"
        if (!plc_scan(scan * PLC_CYCLE)) return 1;
    }
    return 0;
}
