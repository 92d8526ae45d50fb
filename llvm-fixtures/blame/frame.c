// clang -O2
// Nothing spills. The buffer is the source's own, so no change shrinks the frame.
void visit(long *scratch);
void walk(void) {
  long scratch[512];
  visit(scratch);
}
