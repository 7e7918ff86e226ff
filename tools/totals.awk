# Adds up TAP logs, and fails if a spec did.
/^ok.*# SKIP/ { skipped++; next }
/^ok/ { passed++ }
/^not ok/ { failed++ }
END {
  printf "%d passed, %d failed%s\n", passed, failed, skipped ? ", " skipped " skipped" : ""
  exit failed > 0 || passed + skipped == 0
}
