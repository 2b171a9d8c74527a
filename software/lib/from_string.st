(* Text as values. Each conversion reads as far as the text makes sense, and gives 0 for none.
   `taken` counts the characters that have been read. *)

(* The next character, with letters in upper case, or 0 at the end. *)
FUNCTION __NEXT : BYTE
  VAR_IN_OUT text : __TEXT; END_VAR
  VAR_INPUT taken : DINT; END_VAR
  IF taken < text.__length THEN __NEXT := text.__characters[taken + 1]; END_IF;
  IF __NEXT >= 97 AND __NEXT <= 122 THEN __NEXT := __NEXT - 32; END_IF;
END_FUNCTION

(* Takes the next character if it is `sign`. *)
FUNCTION __TAKE : BOOL
  VAR_IN_OUT text : __TEXT; taken : DINT; END_VAR
  VAR_INPUT sign : STRING[1]; END_VAR
  __TAKE := __NEXT(text, taken) = sign.__characters[1];
  taken := taken + TO_DINT(__TAKE);
END_FUNCTION

(* Takes blanks and a sign, and gives 1 or -1. *)
FUNCTION __TAKE_SIGN : DINT
  VAR_IN_OUT text : __TEXT; taken : DINT; END_VAR
  WHILE __TAKE(text, taken, ' ') OR_ELSE __TAKE(text, taken, '+') DO END_WHILE;
  __TAKE_SIGN := SEL(__TAKE(text, taken, '-'), 1, -1);
END_FUNCTION

FUNCTION __TAKE_DIGITS : LWORD
  VAR_IN_OUT text : __TEXT; taken : DINT; END_VAR
  VAR_INPUT base : LWORD; END_VAR
  VAR code, digit : BYTE; END_VAR
  WHILE taken < text.__length DO
    code := __NEXT(text, taken);
    CASE code OF
      48..57: digit := code - 48;
      65..70: digit := code - 55;
      95: taken := taken + 1; CONTINUE;
      ELSE RETURN;
    END_CASE;
    IF digit >= base THEN RETURN; END_IF;
    __TAKE_DIGITS := __TAKE_DIGITS * base + digit;
    taken := taken + 1;
  END_WHILE;
END_FUNCTION

(* Takes digits with or without a point, and gives them as a whole number. `decimals` followed the point. *)
FUNCTION __TAKE_DECIMAL : LREAL
  VAR_IN_OUT text : __TEXT; taken, decimals : DINT; END_VAR
  VAR code : BYTE; has_point : BOOL; END_VAR
  decimals := 0;
  WHILE taken < text.__length DO
    code := __NEXT(text, taken);
    IF code >= 48 AND code <= 57 THEN
      __TAKE_DECIMAL := __TAKE_DECIMAL * 10.0 + TO_LREAL(code - 48);
      decimals := decimals + TO_DINT(has_point);
    ELSIF code = 46 AND NOT has_point THEN
      has_point := TRUE;
    ELSE
      RETURN;
    END_IF;
    taken := taken + 1;
  END_WHILE;
END_FUNCTION

(* The length of a prefix such as `TOD#`, or 0. *)
FUNCTION __PREFIX : DINT
  VAR_IN_OUT text : __TEXT; END_VAR
  VAR position : DINT; END_VAR
  FOR position := text.__length TO 1 BY -1 DO
    IF text.__characters[position] = 35 THEN __PREFIX := position; END_IF;
  END_FOR;
END_FUNCTION

FUNCTION __TEXT_TO_BOOL : BOOL
  VAR_INPUT IN : __TEXT; END_VAR
  __TEXT_TO_BOOL := __TEXTS_AS_IN_MATIEC AND IN = '1'
    OR IN.__length = 4
      AND __NEXT(IN, 0) = 84 AND __NEXT(IN, 1) = 82 AND __NEXT(IN, 2) = 85 AND __NEXT(IN, 3) = 69;
END_FUNCTION

FUNCTION __TEXT_TO_LWORD : LWORD
  VAR_INPUT IN : __TEXT; END_VAR
  VAR taken, sign : DINT; number : LWORD; END_VAR
  sign := __TAKE_SIGN(IN, taken);
  number := __TAKE_DIGITS(IN, taken, 10);
  IF __TAKE(IN, taken, '#') THEN number := __TAKE_DIGITS(IN, taken, number); END_IF;
  __TEXT_TO_LWORD := SEL(sign < 0, number, 0 - number);
END_FUNCTION

(* matiec reads an exponent only after a point. *)
FUNCTION __TEXT_TO_LREAL : LREAL
  VAR_INPUT IN : __TEXT; END_VAR
  VAR taken, decimals, exponent : DINT; digits : LREAL; END_VAR
  digits := TO_LREAL(__TAKE_SIGN(IN, taken)) * __TAKE_DECIMAL(IN, taken, decimals);
  IF (decimals > 0 OR NOT __TEXTS_AS_IN_MATIEC) AND_THEN __TAKE(IN, taken, 'E') THEN
    exponent := __TAKE_SIGN(IN, taken) * TO_DINT(MIN(__TAKE_DIGITS(IN, taken, 10), 999));
  END_IF;
  __TEXT_TO_LREAL := __SCALED(digits, exponent - decimals);
END_FUNCTION

FUNCTION __TEXT_TO_LTIME : LTIME
  VAR_INPUT IN : __TEXT; END_VAR
  VAR taken, sign, decimals : DINT; digits : LREAL; unit : LTIME; END_VAR
  taken := __PREFIX(IN);
  sign := __TAKE_SIGN(IN, taken);
  WHILE taken < IN.__length DO
    digits := __TAKE_DECIMAL(IN, taken, decimals);
    CASE __NEXT(IN, taken) OF
      68: unit := LTIME#1d;
      72: unit := LTIME#1h;
      77: unit := SEL(__NEXT(IN, taken + 1) = 83, LTIME#1m, LTIME#1ms);
      83: unit := LTIME#1s;
      85: unit := LTIME#1us;
      78: unit := LTIME#1ns;
      ELSE EXIT;
    END_CASE;
    __TEXT_TO_LTIME := __TEXT_TO_LTIME + unit * __SCALED(digits, -decimals) * sign;
    taken := taken + SEL(unit < LTIME#1s, 1, 2);
    __TAKE(IN, taken, '_');
  END_WHILE;
END_FUNCTION

(* Takes one field of a date or time, and the sign after it. *)
FUNCTION __TAKE_FIELD : LINT
  VAR_IN_OUT text : __TEXT; taken : DINT; END_VAR
  __TAKE_FIELD := __TAKE_DIGITS(text, taken, 10) MOD 10_000;
  taken := taken + 1;
END_FUNCTION

(* Years are counted from March here, so that a leap day is the last of its year. *)
FUNCTION __TAKE_DATE : DATE
  VAR_IN_OUT text : __TEXT; taken : DINT; END_VAR
  VAR years, months, days : LINT; END_VAR
  years := __TAKE_FIELD(text, taken);
  months := __TAKE_FIELD(text, taken);
  days := __TAKE_FIELD(text, taken);
  IF months >= 1 AND months <= 12 THEN
    years := years - TO_LINT(months < 3);
    days := days + (153 * ((months + 9) MOD 12) + 2) / 5;
    days := days + 365 * years + years / 4 - years / 100 + years / 400;
    __TAKE_DATE := TO_DATE((days - 719_469) * 86_400);
  END_IF;
END_FUNCTION

FUNCTION __TAKE_TOD : TOD
  VAR_IN_OUT text : __TEXT; taken : DINT; END_VAR
  VAR decimals : DINT; digits : LREAL; END_VAR
  __TAKE_TOD := TOD#00:00:00 + T#1h * __TAKE_FIELD(text, taken) + T#1m * __TAKE_FIELD(text, taken);
  digits := __TAKE_DECIMAL(text, taken, decimals);
  __TAKE_TOD := __TAKE_TOD + T#1s * __SCALED(digits, -decimals);
END_FUNCTION

FUNCTION __TEXT_TO_DATE : DATE
  VAR_INPUT IN : __TEXT; END_VAR
  VAR taken : DINT; END_VAR
  taken := __PREFIX(IN);
  __TEXT_TO_DATE := __TAKE_DATE(IN, taken);
END_FUNCTION

FUNCTION __TEXT_TO_TOD : TOD
  VAR_INPUT IN : __TEXT; END_VAR
  VAR taken : DINT; END_VAR
  taken := __PREFIX(IN);
  __TEXT_TO_TOD := __TAKE_TOD(IN, taken);
END_FUNCTION

FUNCTION __TEXT_TO_DT : DT
  VAR_INPUT IN : __TEXT; END_VAR
  VAR taken : DINT; END_VAR
  taken := __PREFIX(IN);
  __TEXT_TO_DT := CONCAT_DATE_TOD(__TAKE_DATE(IN, taken), __TAKE_TOD(IN, taken));
END_FUNCTION
