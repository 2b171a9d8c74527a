/* Runs one scan of model.c for each line of its input, which holds the time and the inputs, and
   prints the variables. columns.h lists both. A long double holds any 64-bit integer. */

#define PLC_DECLARATIONS_ONLY
#include "model.c"

#include <stdio.h>

static inline long double number(void)
{
    long double value = 0;
    return scanf("%Lf", &value) == 1 ? value : 0;
}

#define INPUT(variable) variable = number();
#define NUMBER(variable) printf("%.21Lg,", (long double)variable);
#define TEXT(variable)                                                       \
    for (int i = 0; i < variable.length; i++) printf("%d ", variable.characters[i]); \
    printf(",");

#include "columns.h"

int main(void)
{
    long long now;
    plc_init();
    while (scanf("%lld", &now) == 1) {
        INPUTS
        if (!plc_scan(now)) {
            printf("%s: %s\n", plc_error.where, plc_error.what);
            return 0;
        }
        OUTPUTS
        printf("\n");
    }
    return 0;
}
