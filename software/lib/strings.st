(* The string functions. `__TEXT` is the longest STRING that the profile's functions take. Each
   result starts empty and only grows, so the slots after its length stay zero. *)

FUNCTION __APPEND
  VAR_IN_OUT text : __TEXT; END_VAR
  VAR_INPUT code : BYTE; END_VAR
  IF text.__length < __STRING_LIMIT THEN
    text.__length := text.__length + 1;
    text.__characters[text.__length] := code;
  END_IF;
END_FUNCTION

(* Appends those of the characters `first` to `last` that `source` has. *)
FUNCTION __APPEND_PART
  VAR_IN_OUT text : __TEXT; END_VAR
  VAR_INPUT source : __TEXT; first : LINT := 1; last : LINT := __STRING_LIMIT; END_VAR
  VAR position : LINT; END_VAR
  FOR position := MAX(first, 1) TO MIN(last, source.__length) DO
    __APPEND(text, source.__characters[position]);
  END_FOR;
END_FUNCTION

(* Negative, zero or positive, as IN1 comes before IN2, equals it or comes after it. *)
FUNCTION __ORDER : DINT
  VAR_INPUT IN1, IN2 : __TEXT; END_VAR
  VAR position : DINT; END_VAR
  FOR position := 1 TO MIN(IN1.__length, IN2.__length) DO
    __ORDER := TO_DINT(IN1.__characters[position]) - TO_DINT(IN2.__characters[position]);
    IF __ORDER <> 0 THEN RETURN; END_IF;
  END_FOR;
  __ORDER := IN1.__length - IN2.__length;
END_FUNCTION

FUNCTION __CONCAT : __TEXT
  VAR_INPUT IN1, IN2 : __TEXT; END_VAR
  __CONCAT := IN1;
  __APPEND_PART(text := __CONCAT, source := IN2);
END_FUNCTION

FUNCTION LEFT : __TEXT
  VAR_INPUT IN : __TEXT; L : LINT; END_VAR
  ENO := L >= 0;
  __APPEND_PART(LEFT, IN, 1, L);
END_FUNCTION

FUNCTION RIGHT : __TEXT
  VAR_INPUT IN : __TEXT; L : LINT; END_VAR
  ENO := L >= 0;
  __APPEND_PART(RIGHT, IN, IN.__length - L + 1, IN.__length);
END_FUNCTION

FUNCTION MID : __TEXT
  VAR_INPUT IN : __TEXT; L, P : LINT; END_VAR
  ENO := L >= 0 AND P >= 0;
  IF P > 0 THEN
    __APPEND_PART(MID, IN, P, P + L - 1);
  END_IF;
END_FUNCTION

FUNCTION INSERT : __TEXT
  VAR_INPUT IN1, IN2 : __TEXT; P : LINT; END_VAR
  ENO := P >= 0;
  IF ENO THEN
    __APPEND_PART(INSERT, IN1, 1, P);
    __APPEND_PART(text := INSERT, source := IN2);
    __APPEND_PART(text := INSERT, source := IN1, first := P + 1);
  END_IF;
END_FUNCTION

FUNCTION DELETE : __TEXT
  VAR_INPUT IN : __TEXT; L, P : LINT; END_VAR
  ENO := L >= 0 AND P >= 0;
  IF ENO THEN
    __APPEND_PART(DELETE, IN, 1, P - 1);
    __APPEND_PART(text := DELETE, source := IN, first := P + L);
  END_IF;
END_FUNCTION

FUNCTION REPLACE : __TEXT
  VAR_INPUT IN1, IN2 : __TEXT; L, P : LINT; END_VAR
  ENO := L >= 0 AND P >= 0;
  IF ENO THEN
    __APPEND_PART(REPLACE, IN1, 1, P - 1);
    __APPEND_PART(REPLACE, IN2, 1, SEL(__REPLACE_NEVER_LENGTHENS, __STRING_LIMIT, L));
    __APPEND_PART(text := REPLACE, source := IN1, first := P + L);
  END_IF;
END_FUNCTION

FUNCTION FIND : INT
  VAR_INPUT IN1, IN2 : __TEXT; END_VAR
  VAR skipped, matched : INT; END_VAR
  WHILE IN2.__length > 0 AND skipped + IN2.__length <= IN1.__length DO
    IF matched = IN2.__length THEN
      FIND := skipped + 1;
      RETURN;
    ELSIF IN1.__characters[skipped + matched + 1] = IN2.__characters[matched + 1] THEN
      matched := matched + 1;
    ELSE
      skipped := skipped + 1 + SEL(__FIND_SKIPS_PARTIAL_MATCHES, 0, matched);
      matched := 0;
    END_IF;
  END_WHILE;
END_FUNCTION
