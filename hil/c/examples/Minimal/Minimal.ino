// Sends A0 fifty times a second, from any Arduino. Record it with: polactors acquire --serial PORT --out run
#include <polactors_link.h>

const uint32_t PERIOD_US = 20000;
const pa_column columns[] = {{"A0", PA_U16, PA_CHANNEL}};
const pa_board board = {1e6 / PERIOD_US, "MINIMAL", columns, 1, NULL};

pa_link host;
uint32_t lastUs;

void writeSerial(void *, const uint8_t *bytes, size_t count) {
  Serial.write(bytes, count);
}

void setup() {
  Serial.begin(115200);

  // The converter's noise gives each start its own boot number.
  uint16_t boot = 0;
  for (int i = 0; i < 64; i++) {
    boot = 31 * boot + analogRead(A0);
  }
  pa_init(&host, &board, boot, writeSerial, NULL);
  lastUs = micros();
}

void loop() {
  uint32_t periods = (micros() - lastUs) / PERIOD_US;
  if (periods > 0) {
    lastUs += periods * PERIOD_US;
    pa_skip(&host, periods - 1);  // If the loop was held up, the run shows a gap.

    uint8_t frame[2];
    pa_put_integer(frame, PA_U16, analogRead(A0));
    pa_send(&host, frame, 1);
  }
}
