// clang -O2 --target=amdgcn-amd-amdhsa -mcpu=gfx900 -nogpulib
// Nothing spills. Unrolled, the loop keeps all its loads in flight, and so few waves fit.
__attribute__((reqd_work_group_size(64, 1, 1)))
kernel void blend(global float *restrict out, global const float *restrict in, int rounds) {
  int lane = __builtin_amdgcn_workitem_id_x();
  float sum = 1;
  for (int round = 0; round < rounds; round++) {
#pragma unroll
    for (int i = 0; i < 96; i++)
      sum = sum * in[lane + 64 * i] + round;
  }
  out[lane] = sum;
}
