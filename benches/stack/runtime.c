// A program with no C library. It paints its stack, calls `entry`, and writes how many bytes that call changed.

#include <stddef.h>
#include <stdint.h>

#define PAINTED_BYTES (1 << 20)
#define PAINT 0xA5

// `finish` writes the four bytes at its argument, and exits.
#if defined(__x86_64__)
#define READ_STACK_POINTER "mov %%rsp, %0"
__asm__(".text\n.globl _start\n_start: call run\n"
        "finish: mov %rdi, %rsi; mov $1, %edi; mov $4, %edx; mov $1, %eax; syscall\n"
        "xor %edi, %edi; mov $60, %eax; syscall");
#elif defined(__aarch64__)
#define READ_STACK_POINTER "mov %0, sp"
__asm__(".text\n.globl _start\n_start: bl run\n"
        "finish: mov x1, x0; mov x0, 1; mov x2, 4; mov x8, 64; svc 0\n"
        "mov x0, 0; mov x8, 93; svc 0");
#elif defined(__thumb__)
#define READ_STACK_POINTER "mov %0, sp"
__asm__(".text\n.globl _start\n.thumb_func\n_start: bl run\n"
        ".thumb_func\nfinish: mov r1, r0; movs r0, 1; movs r2, 4; movs r7, 4; svc 0\n"
        "movs r0, 0; movs r7, 1; svc 0");
#elif defined(__riscv)
#define READ_STACK_POINTER "mv %0, sp"
__asm__(".text\n.globl _start\n_start: call run\n"
        "finish: mv a1, a0; li a0, 1; li a2, 4; li a7, 64; ecall\n"
        "li a0, 0; li a7, 93; ecall");
#endif

void finish(const uint32_t *bytes);
// Zero if all went well.
int entry(void);

void run(void) {
  static uint32_t used;
  volatile uint8_t *top;
  __asm__ volatile(READ_STACK_POINTER : "=r"(top));
  volatile uint8_t *bottom = top - PAINTED_BYTES;
  for (volatile uint8_t *byte = top; byte > bottom;)
    *--byte = PAINT;
  int has_failed = entry();
  while (*bottom == PAINT)
    bottom++;
  used = has_failed ? 0 : top - bottom;
  finish(&used);
  __builtin_trap();
}

#define PLAIN __attribute__((no_builtin, noinline))

PLAIN void *memset(void *to, int byte, size_t length) {
  for (size_t at = 0; at < length; at++)
    ((uint8_t *)to)[at] = byte;
  return to;
}

PLAIN void *memmove(void *to, const void *from, size_t length) {
  for (size_t done = 0; done < length; done++) {
    size_t at = (uintptr_t)to < (uintptr_t)from ? done : length - 1 - done;
    ((uint8_t *)to)[at] = ((const uint8_t *)from)[at];
  }
  return to;
}

PLAIN int memcmp(const void *one, const void *other, size_t length) {
  for (size_t at = 0; at < length; at++)
    if (((const uint8_t *)one)[at] != ((const uint8_t *)other)[at])
      return ((const uint8_t *)one)[at] - ((const uint8_t *)other)[at];
  return 0;
}

#define ALIAS(name, target) extern __typeof(target) name __attribute__((alias(#target)))
ALIAS(memcpy, memmove);
ALIAS(bcmp, memcmp);

#if defined(__thumb__)
PLAIN void __aeabi_memset(void *to, size_t length, int byte) { memset(to, byte, length); }
PLAIN void __aeabi_memclr(void *to, size_t length) { memset(to, 0, length); }
ALIAS(__aeabi_memset4, __aeabi_memset);
ALIAS(__aeabi_memset8, __aeabi_memset);
ALIAS(__aeabi_memclr4, __aeabi_memclr);
ALIAS(__aeabi_memclr8, __aeabi_memclr);
ALIAS(__aeabi_memcpy, memmove);
ALIAS(__aeabi_memcpy4, memmove);
ALIAS(__aeabi_memcpy8, memmove);
ALIAS(__aeabi_memmove, memmove);
ALIAS(__aeabi_memmove4, memmove);
ALIAS(__aeabi_memmove8, memmove);
#endif

// Memory is never used twice, so it is always zero.
PLAIN void *malloc(size_t bytes) {
  static _Alignas(16) uint8_t heap[32 << 20];
  static size_t taken;
  taken += (bytes + 15) & ~(size_t)15;
  return heap + sizeof heap - taken;
}

PLAIN void *calloc(size_t count, size_t bytes) { return malloc(count * bytes); }
PLAIN void free(void *memory) { (void)memory; }
