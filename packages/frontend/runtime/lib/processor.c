/* What the instructions `cpuid` and `rdtscp` answer. Each is one of many answers, which matters only if it decides something. */

/* `part` counts eax, ebx, ecx and edx from 0. The processor has SSE2, `cmpxchg8b` and `cmpxchg16b`. */
unsigned __c2pml_cpuid(unsigned leaf, int part) {
  __c2pml_limit_result(0, "the program asks cpuid about the processor, and only one answer was tried");
  if (leaf == 0) return part == 0;
  if (leaf != 1) return 0;
  return part == 2 ? 1 << 13 : part == 3 ? 0x07808111 : 0;
}

unsigned __c2pml_processor(void) {
  __c2pml_limit_result(0, "the program asks which processor it runs on, and only 0 was tried");
  return 0;
}
