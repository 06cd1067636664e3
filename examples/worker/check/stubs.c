int backtrace(void **frames, int most) { return 0; }
