/* The system of scenarios/philosophers for SPIN, with the same states: one process, and one d_step
   for each interaction. The benchmark defines N, and SEATS as SEAT(0) SEAT(1) and so on. */

#define THINKING 0
#define WAITING 1
#define EATING 2

#define NEXT(i) ((i + 1) % N)
#define PREVIOUS(i) ((i + N - 1) % N)
/* The last philosopher is left-handed. */
#define FIRST(i) ((i + (i == N - 1)) % N)
#define SECOND(i) ((i + (i != N - 1)) % N)

#define SEAT(i) \
    :: d_step { guest[i] == THINKING && !held[FIRST(i)] -> guest[i] = WAITING; held[FIRST(i)] = 1 } \
    :: d_step { guest[i] == WAITING && !held[SECOND(i)] -> guest[i] = EATING; held[SECOND(i)] = 1; \
                assert(guest[PREVIOUS(i)] != EATING && guest[NEXT(i)] != EATING) } \
    :: d_step { guest[i] == EATING -> guest[i] = THINKING; held[i] = 0; held[NEXT(i)] = 0 }

byte guest[N];
byte held[N];

active proctype table() {
    do
    SEATS
    od
}
