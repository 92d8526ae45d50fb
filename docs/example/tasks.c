// A sensor task for a Cortex-M4: irlive stack tasks.c -- --target=thumbv7em-none-eabi -Os
int read_sensor(short *samples, int count);
void transmit(const char *bytes, int count);

static int average(void) {
  short samples[256];
  int count = read_sensor(samples, 256), sum = 0;
  for (int i = 0; i < count; i++)
    sum += samples[i];
  return sum / 256;
}

__attribute__((noinline)) static void report(int value) {
  char packet[200];
  packet[0] = value;
  transmit(packet, sizeof packet);
}

void sensor_task(void) {
  for (;;)
    report(average());
}
