(* Goes through all pairs of entries in 256 scans. *)
PROGRAM Main
  VAR CONSTANT
    WHOLES : ARRAY[0..15] OF LINT := [
      0, 1, -1, 2, 7, -7, 127, -128, 32767, -32768, 65535, 2147483647, -2147483648, 16777217,
      9223372036854775807, -9223372036854775808];
    COUNTS : ARRAY[0..15] OF INT := [0, 1, -1, 3, 7, 8, 9, 15, 16, 17, 31, 32, 33, 63, 64, 65];
  END_VAR
  VAR
    FRACTIONS : ARRAY[0..15] OF LREAL := [
      0.0, 0.5, -0.5, 1.5, 2.5, -2.5, 0.1, 32767.5, -3.0E9, 9.3E18, -9.3E18, 1.9E19, 1.0E300, 1.0E-40];
    scans, i, j, n : INT;
    (* variables *)
  END_VAR
  i := scans / 16;
  j := scans MOD 16;
  n := COUNTS[j];
  scans := scans + 1;
  FRACTIONS[14] := -FRACTIONS[12] * FRACTIONS[12];
  FRACTIONS[15] := FRACTIONS[14] - FRACTIONS[14];
  (* body *)
END_PROGRAM
