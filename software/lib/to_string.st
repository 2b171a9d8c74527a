(* Values as text. Magnitudes are LWORD, whose arithmetic never counts as an overflow. *)

FUNCTION __APPEND_TEXT
  VAR_IN_OUT text : __TEXT; END_VAR
  VAR_INPUT more : STRING[8]; END_VAR
  VAR position : DINT; END_VAR
  FOR position := 1 TO more.__length DO
    __APPEND(text, more.__characters[position]);
  END_FOR;
END_FUNCTION

(* Appends at least `width` digits, and then `unit`. *)
FUNCTION __APPEND_DIGITS
  VAR_IN_OUT text : __TEXT; END_VAR
  VAR_INPUT number, base : LWORD; width : DINT; unit : STRING[8]; END_VAR
  VAR weight : LWORD := 1; digit : BYTE; END_VAR
  WHILE number / weight >= base OR width > 1 DO
    weight := weight * base;
    width := width - 1;
  END_WHILE;
  WHILE weight > 0 DO
    digit := number / weight MOD base;
    __APPEND(text, digit + SEL(digit > 9, BYTE#48, BYTE#87));
    weight := weight / base;
  END_WHILE;
  __APPEND_TEXT(text, unit);
END_FUNCTION

FUNCTION __BOOL_TO_TEXT : __TEXT
  VAR_INPUT IN : BOOL; END_VAR
  __BOOL_TO_TEXT := SEL(IN, 'FALSE', 'TRUE');
END_FUNCTION

FUNCTION __ULINT_TO_TEXT : __TEXT
  VAR_INPUT IN : LWORD; END_VAR
  __APPEND_DIGITS(__ULINT_TO_TEXT, IN, 10, 1, '');
END_FUNCTION

FUNCTION __LINT_TO_TEXT : __TEXT
  VAR_INPUT IN : LINT; END_VAR
  IF IN < 0 THEN __LINT_TO_TEXT := '-'; END_IF;
  __APPEND_DIGITS(__LINT_TO_TEXT, SEL(IN < 0, TO_LWORD(IN), 0 - TO_LWORD(IN)), 10, 1, '');
END_FUNCTION

FUNCTION __LWORD_TO_TEXT : __TEXT
  VAR_INPUT IN : LWORD; END_VAR
  IF __TEXTS_AS_IN_MATIEC THEN __LWORD_TO_TEXT := '16#'; END_IF;
  __APPEND_DIGITS(__LWORD_TO_TEXT, IN, SEL(__TEXTS_AS_IN_MATIEC, 10, 16), 1, '');
END_FUNCTION

(* `value` times ten to the `power`. A negative power divides, as only the positive ones are exact. *)
FUNCTION __SCALED : LREAL
  VAR_INPUT value : LREAL; power : DINT; END_VAR
  VAR near, far : LREAL; END_VAR
  near := 10.0 ** TO_LREAL(MIN(ABS(power), 300));
  far := 10.0 ** TO_LREAL(LIMIT(0, ABS(power) - 300, 300));
  IF power < 0 THEN __SCALED := value / near / far; ELSE __SCALED := value * near * far; END_IF;
END_FUNCTION

(* Appends `precision` significant digits at most, with an exponent where C's `%g` has one. *)
FUNCTION __APPEND_REAL
  VAR_IN_OUT text : __TEXT; END_VAR
  VAR_INPUT value : LREAL; precision : DINT; END_VAR
  VAR digits, weight : LWORD; exponent, decimals : DINT; has_exponent : BOOL; END_VAR
  IF value < 0.0 THEN __APPEND(text, 45); END_IF;
  value := ABS(value);
  IF NOT (value <= 1.7976931348623157E308) THEN
    __APPEND_TEXT(text, SEL(value > 0.0, 'nan', 'inf'));
    RETURN;
  ELSIF value > 0.0 THEN
    (* The logarithm is only a first guess, from below: rounding can add a digit. *)
    exponent := TRUNC_DINT(LOG(value) + 400.0) - 402;
    REPEAT
      exponent := exponent + 1;
      digits := TO_LWORD(__SCALED(value, precision - 1 - exponent));
    UNTIL digits < TO_LWORD(10.0 ** TO_LREAL(precision)) END_REPEAT;
  END_IF;
  has_exponent := exponent < -4 OR exponent >= precision;
  decimals := precision - 1 - SEL(has_exponent, exponent, 0);
  WHILE decimals > 0 AND digits MOD 10 = 0 DO
    digits := digits / 10;
    decimals := decimals - 1;
  END_WHILE;
  weight := TO_LWORD(10.0 ** TO_LREAL(decimals));
  __APPEND_DIGITS(text, digits / weight, 10, 1, '');
  IF decimals > 0 OR NOT __TEXTS_AS_IN_MATIEC THEN
    __APPEND(text, 46);
    __APPEND_DIGITS(text, digits MOD weight, 10, decimals, '');
  END_IF;
  IF has_exponent THEN
    __APPEND_TEXT(text, SEL(exponent < 0, 'e+', 'e-'));
    __APPEND_DIGITS(text, ABS(exponent), 10, 2, '');
  END_IF;
END_FUNCTION

FUNCTION __REAL_TO_TEXT : __TEXT
  VAR_INPUT IN : REAL; END_VAR
  __APPEND_REAL(__REAL_TO_TEXT, IN, SEL(__TEXTS_AS_IN_MATIEC, 7, 10));
END_FUNCTION

FUNCTION __LREAL_TO_TEXT : __TEXT
  VAR_INPUT IN : LREAL; END_VAR
  __APPEND_REAL(__LREAL_TO_TEXT, IN, SEL(__TEXTS_AS_IN_MATIEC, 15, 10));
END_FUNCTION

(* matiec writes every unit from days down to the last that is needed, and none below `ms`. *)
FUNCTION __APPEND_DURATION
  VAR_IN_OUT text : __TEXT; END_VAR
  VAR_INPUT IN : LTIME; END_VAR
  VAR rest : LWORD; unit : DINT; END_VAR
  VAR CONSTANT
    NAMES : ARRAY[1..7] OF STRING[2] := ['d', 'h', 'm', 's', 'ms', 'us', 'ns'];
    SIZES : ARRAY[1..7] OF LWORD :=
      [86_400_000_000_000, 3_600_000_000_000, 60_000_000_000, 1_000_000_000, 1_000_000, 1_000, 1];
  END_VAR
  IF IN < LTIME#0s THEN __APPEND(text, 45); END_IF;
  rest := TO_LWORD(ABS(IN));
  IF rest = 0 THEN __APPEND_TEXT(text, SEL(__TEXTS_AS_IN_MATIEC, '0ms', '0d')); END_IF;
  WHILE rest > 0 DO
    unit := unit + 1;
    IF __TEXTS_AS_IN_MATIEC AND unit = 5 THEN
      __APPEND_REAL(text, TO_LREAL(rest) / 1.0E6, 6);
      __APPEND_TEXT(text, 'ms');
      RETURN;
    ELSIF __TEXTS_AS_IN_MATIEC OR rest >= SIZES[unit] THEN
      __APPEND_DIGITS(text, rest / SIZES[unit], 10, 1, NAMES[unit]);
    END_IF;
    rest := rest MOD SIZES[unit];
  END_WHILE;
END_FUNCTION

FUNCTION __TIME_TO_TEXT : __TEXT
  VAR_INPUT IN : TIME; END_VAR
  __TIME_TO_TEXT := 'T#';
  __APPEND_DURATION(__TIME_TO_TEXT, IN);
END_FUNCTION

FUNCTION __LTIME_TO_TEXT : __TEXT
  VAR_INPUT IN : LTIME; END_VAR
  __LTIME_TO_TEXT := 'LTIME#';
  __APPEND_DURATION(__LTIME_TO_TEXT, IN);
END_FUNCTION

(* Years are counted from March here, so that a leap day is the last of its year. *)
FUNCTION __APPEND_DATE
  VAR_IN_OUT text : __TEXT; END_VAR
  VAR_INPUT IN : DATE; END_VAR
  VAR days, centuries, years, months : LINT; END_VAR
  days := TO_LINT(IN) / 86_400 + 719_468;
  centuries := (4 * days + 3) / 146_097;
  days := days - 146_097 * centuries / 4;
  years := (4 * days + 3) / 1_461;
  days := days - 1_461 * years / 4;
  months := (5 * days + 2) / 153;
  __APPEND_DIGITS(text, 100 * centuries + years + months / 10, 10, 4, '-');
  __APPEND_DIGITS(text, (months + 2) MOD 12 + 1, 10, 2, '-');
  __APPEND_DIGITS(text, days - (153 * months + 2) / 5 + 1, 10, 2, '');
END_FUNCTION

FUNCTION __APPEND_TOD
  VAR_IN_OUT text : __TEXT; END_VAR
  VAR_INPUT IN : TOD; END_VAR
  VAR micros : LWORD; END_VAR
  micros := TO_LWORD(TO_LTIME(IN)) / 1_000;
  __APPEND_DIGITS(text, micros / 3_600_000_000, 10, 2, ':');
  __APPEND_DIGITS(text, micros / 60_000_000 MOD 60, 10, 2, ':');
  __APPEND_DIGITS(text, micros / 1_000_000 MOD 60, 10, 2, '');
  micros := micros MOD 1_000_000;
  IF micros > 0 THEN
    __APPEND(text, 46);
    __APPEND_DIGITS(
      text, SEL(__TEXTS_AS_IN_MATIEC, micros / 1_000, micros), 10, SEL(__TEXTS_AS_IN_MATIEC, 3, 6), '');
  END_IF;
END_FUNCTION

FUNCTION __DATE_TO_TEXT : __TEXT
  VAR_INPUT IN : DATE; END_VAR
  __DATE_TO_TEXT := 'D#';
  __APPEND_DATE(__DATE_TO_TEXT, IN);
END_FUNCTION

FUNCTION __TOD_TO_TEXT : __TEXT
  VAR_INPUT IN : TOD; END_VAR
  __TOD_TO_TEXT := 'TOD#';
  __APPEND_TOD(__TOD_TO_TEXT, IN);
END_FUNCTION

FUNCTION __DT_TO_TEXT : __TEXT
  VAR_INPUT IN : DT; END_VAR
  __DT_TO_TEXT := 'DT#';
  __APPEND_DATE(__DT_TO_TEXT, DT_TO_DATE(IN));
  __APPEND(__DT_TO_TEXT, 45);
  __APPEND_TOD(__DT_TO_TEXT, DT_TO_TOD(IN));
END_FUNCTION
