"""The claims that are judged in exact arithmetic. The runner imports every module here."""
