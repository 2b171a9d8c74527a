// The operations that C leaves undefined or does not have. Each paragraph is a template.
// TYPE is the operands' type, UNSIGNED the one of the same width, and WIDE one that is not promoted.
// Frama-C sees a primitive only by its contract.

/*@ assigns \nothing; ensures \result == (TYPE)(a + b); */
static inline TYPE plc_add_SUFFIX(TYPE a, TYPE b)
{
    return (TYPE)((WIDE)a + (WIDE)b);
}

/*@ assigns \nothing; ensures \result == (TYPE)(a - b); */
static inline TYPE plc_sub_SUFFIX(TYPE a, TYPE b)
{
    return (TYPE)((WIDE)a - (WIDE)b);
}

/*@ assigns \nothing; ensures \result == (TYPE)(a * b); */
static inline TYPE plc_mul_SUFFIX(TYPE a, TYPE b)
{
    return (TYPE)((WIDE)a * (WIDE)b);
}

/*@ requires b != 0; assigns \nothing; ensures \result == (TYPE)(a / b); */
static inline TYPE plc_div_SUFFIX(TYPE a, TYPE b)
{
    return b == -1 ? (TYPE)(0 - (WIDE)a) : a / b;
}

/*@ assigns \nothing; ensures \result == (b == 0 ? 0 : a % b); */
static inline TYPE plc_mod_SUFFIX(TYPE a, TYPE b)
{
    return b == 0 || (b < 0 && b == (TYPE)-1) ? 0 : a % b;
}

/*@ assigns \nothing; ensures \result == (TYPE)(a < 0 ? -a : a); */
static inline TYPE plc_abs_SUFFIX(TYPE a)
{
    return a < 0 ? (TYPE)(0 - (WIDE)a) : a;
}

/*@ assigns \nothing; ensures \result == (b < a ? b : a); */
static inline TYPE plc_min_SUFFIX(TYPE a, TYPE b)
{
    return b < a ? b : a;
}

/*@ assigns \nothing; ensures \result == (b > a ? b : a); */
static inline TYPE plc_max_SUFFIX(TYPE a, TYPE b)
{
    return b > a ? b : a;
}

/*@ assigns \nothing; ensures \result == (n < BITS ? (TYPE)(a << n) : 0); */
static inline TYPE plc_shl_SUFFIX(TYPE a, uint64_t n)
{
    return n < BITS ? (TYPE)((WIDE)a << n) : 0;
}

/*@ assigns \nothing; ensures \result == a >> n; */
static inline TYPE plc_shr_SUFFIX(TYPE a, uint64_t n)
{
    return n < BITS ? (TYPE)(a >> n) : (TYPE)(a < 0 ? -1 : 0);
}

/*@ assigns \nothing; */
static inline TYPE plc_rol_SUFFIX(TYPE a, uint64_t n)
{
    WIDE bits = (UNSIGNED)a;
    return (TYPE)(bits << n % BITS | bits >> (0 - n) % BITS);
}

/*@ assigns \nothing; */
static inline TYPE plc_ror_SUFFIX(TYPE a, uint64_t n)
{
    WIDE bits = (UNSIGNED)a;
    return (TYPE)(bits >> n % BITS | bits << (0 - n) % BITS);
}

/*@ assigns \nothing; */
static inline int64_t plc_truncate_i64(double a)
{
    if (a >= 9223372036854775808.0) return INT64_MAX;
    if (a <= -9223372036854775808.0) return INT64_MIN;
    return isnan(a) ? 0 : (int64_t)a;
}

/*@ assigns \nothing; */
static inline uint64_t plc_truncate_u64(double a)
{
    if (a >= 18446744073709551616.0) return UINT64_MAX;
    if (a >= 0) return (uint64_t)a;
    if (a <= -9223372036854775808.0) return (uint64_t)INT64_MIN;
    return isnan(a) ? 0 : (uint64_t)(int64_t)a;
}

/*@ requires divisor: a != 0; assigns \nothing; ensures \result == a; */
static inline TYPE plc_nonzero_SUFFIX(TYPE a, const char *where)
{
    if (a == 0) plc_fail(where, "division by zero");
    return a;
}

/*@ requires index: low <= a <= high; assigns \nothing; ensures \result == a; */
static inline TYPE plc_index_SUFFIX(TYPE a, TYPE low, TYPE high, const char *where)
{
    if (a < low || a > high) plc_fail(where, "an index is out of bounds");
    return a;
}

/*@ requires range: low <= a <= high; assigns \nothing; ensures \result == a; */
static inline TYPE plc_within_SUFFIX(TYPE a, TYPE low, TYPE high, const char *where, const char *what)
{
    if (a < low || a > high) plc_fail(where, what);
    return a;
}

/*@ assigns \nothing; */
static inline TYPE plc_any_SUFFIX(void)
{
    return 0;
}

/*@ assigns \nothing; ensures \result.length == (from.length < TO ? from.length : TO); */
static inline struct plc_string_TO plc_string_FROM_to_TO(struct plc_string_FROM from)
{
    struct plc_string_TO to = {0};
    to.length = from.length < TO ? from.length : TO;
    memcpy(to.characters, from.characters, FROM < TO ? FROM : TO);
    return to;
}
