// A board that `polactors bench` can drive, for an Uno or a Nano. It reads two channels on A0 and A1, and makes the
// bench's waves as PWM on pin 9. A timer takes the samples, so the serial port never delays one.
#include <avr/eeprom.h>
#include <avr/sleep.h>
#include <polactors_link.h>
#include <util/atomic.h>

const int RATE_HZ = 125;
const float FULL_DRIVE_K = 0.125;  // What the detectors see with pin 9 high, above what they see with it low.
const int PWM_STEPS = 1024;        // The drive rests at half of them, so that it can swing both ways.

// The outputs come first, so that a column's number is also its place in `outputs`.
enum { WAVE, AMPLITUDE, START_HZ, END_HZ, SWEEP_S, OUTPUT_COUNT };
enum { OFF, CONSTANT, SQUARE, SINE, CHIRP, NOISE, TRIANGLE };
const pa_column columns[] = {
  {"DRIVE_WAVE", PA_U8, PA_OTHER},    {"DRIVE_AMPLITUDE", PA_F32, PA_OTHER}, {"DRIVE_HZ", PA_F32, PA_OTHER},
  {"DRIVE_END_HZ", PA_F32, PA_OTHER}, {"DRIVE_SWEEP_S", PA_F32, PA_OTHER},   {"DRIVE", PA_F32, PA_OTHER},
  {"A", PA_I16, PA_CHANNEL},          {"B", PA_I16, PA_CHANNEL},
};

// Counts are sent from mid-scale, so 0 V in a run is 2.5 V on the pin.
const pa_board board = {
  RATE_HZ, "UNO-BENCH", columns, sizeof columns / sizeof *columns,
  "sample_rate_hz=125\n"
  "channel=[{name='A',adc={bits=10,range_v=2.5}},{name='B',adc={bits=10,range_v=2.5}}]\n",
};

// A frame as it is sent: an AVR is little-endian and does not pad.
struct Frame {
  uint8_t wave;
  float settings[OUTPUT_COUNT - 1];
  float driveK;
  int16_t a, b;
};

// Each output can wait for one stimulus. A later one takes its place.
struct Output {
  float value, next;
  int64_t nextAt;
  bool isWaiting;
};

// The queue holds 128 ms. That covers the description, which takes 30 ms to send.
const uint8_t QUEUE_FRAMES = 16, PACKET_FRAMES = 4;
Frame queue[QUEUE_FRAMES];
volatile int64_t taken;
int64_t sent;

Output outputs[OUTPUT_COUNT];
uint32_t waveSample, phase;  // A turn of the phase is 2^32.
int duty = PWM_STEPS / 2;

pa_link host;
pa_receiver receiver;

void writeSerial(void *, const uint8_t *bytes, size_t count) {
  Serial.write(bytes, count);
}

bool canTake(uint16_t column, float value) {
  switch (column) {
    case WAVE: return value >= OFF && value <= TRIANGLE && value == (int)value;
    case AMPLITUDE: return fabs(value) <= FULL_DRIVE_K / 2;
    case START_HZ:
    case END_HZ: return value >= 0 && value <= RATE_HZ / 2.0;
    case SWEEP_S: return value >= 0 && value <= 1e6;
    default: return false;
  }
}

// A change restarts the wave. A stimulus that is sent twice does not.
void applyDueStimuli() {
  for (Output &output : outputs) {
    if (output.isWaiting && output.nextAt <= taken) {
      if (output.value != output.next) {
        waveSample = phase = 0;
      }
      output.value = output.next;
      output.isWaiting = false;
    }
  }
}

float frequencyHz() {
  float startHz = outputs[START_HZ].value;
  uint32_t sweepSamples = outputs[SWEEP_S].value * RATE_HZ;
  if (outputs[WAVE].value != CHIRP || sweepSamples == 0 || startHz == 0) {
    return startHz;
  }
  return startHz * pow(outputs[END_HZ].value / startHz, (float)(waveSample++ % sweepSamples) / sweepSamples);
}

// From -1 to 1, except for noise, whose rms is 1.
float nextOfWave() {
  const float TURN = 4294967296.0;
  float turns = phase / TURN;
  phase += (uint32_t)(frequencyHz() * (TURN / RATE_HZ));
  switch ((int)outputs[WAVE].value) {
    case CONSTANT: return 1;
    case SQUARE: return turns < 0.5 ? 1 : -1;
    case SINE:
    case CHIRP: return sin(TWO_PI * turns);
    case NOISE: return sqrt(-2 * log(random(1, 32768) / 32768.0)) * cos(TWO_PI * random(32768) / 32768.0);
    case TRIANGLE: return 4 * fabs(fmod(turns + 0.75, 1) - 0.5) - 1;
    default: return 0;
  }
}

// Other interrupts stay on, because this takes longer than a byte does on the serial port.
ISR(TIMER2_COMPA_vect, ISR_NOBLOCK) {
  // The drive was worked out a sample ago, so it changes at a fixed time before the conversions.
  OCR1A = duty - 1;
  Frame &frame = queue[taken & (QUEUE_FRAMES - 1)];
  frame.a = analogRead(A0) - 512;
  frame.b = analogRead(A1) - 512;
  frame.driveK = (duty - PWM_STEPS / 2) * (FULL_DRIVE_K / PWM_STEPS);
  frame.wave = outputs[WAVE].value;
  for (int i = 1; i < OUTPUT_COUNT; i++) {
    frame.settings[i - 1] = outputs[i].value;
  }

  taken++;
  applyDueStimuli();
  long steps = lround(outputs[AMPLITUDE].value * nextOfWave() * (PWM_STEPS / FULL_DRIVE_K));
  duty = constrain(PWM_STEPS / 2 + steps, 1, PWM_STEPS);
}

void receiveStimuli() {
  pa_stimulus stimulus;
  while (Serial.available()) {
    if (pa_receive(&host, &receiver, Serial.read(), &stimulus) && canTake(stimulus.column, stimulus.value)) {
      ATOMIC_BLOCK(ATOMIC_RESTORESTATE) {
        Output &output = outputs[stimulus.column];
        output = {output.value, (float)stimulus.value, stimulus.sample, true};
      }
    }
  }
}

// The frames are copied first, so the timer cannot overwrite one that is half sent.
void sendFrames() {
  Frame packet[PACKET_FRAMES];
  int64_t waiting;
  ATOMIC_BLOCK(ATOMIC_RESTORESTATE) {
    waiting = taken - sent;
    if (waiting < PACKET_FRAMES) {
      return;
    }
    memcpy(packet, queue + (sent & (QUEUE_FRAMES - 1)), sizeof packet);
  }

  if (waiting > QUEUE_FRAMES) {
    pa_skip(&host, PACKET_FRAMES);  // They were overwritten, and the run shows a gap.
  } else {
    pa_send(&host, (const uint8_t *)packet, PACKET_FRAMES);
  }
  sent += PACKET_FRAMES;
}

void setup() {
  Serial.begin(115200);

  // The boot number counts the starts. An EEPROM cell lasts for 100,000 of them.
  uint16_t boot = eeprom_read_word(0) + 1;
  eeprom_update_word(0, boot);
  pa_init(&host, &board, boot, writeSerial, NULL);

  // Timer 1: 10-bit fast PWM at 15.6 kHz, high for OCR1A + 1 steps.
  TCCR1A = _BV(COM1A1) | _BV(WGM11) | _BV(WGM10);
  TCCR1B = _BV(WGM12) | _BV(CS10);
  OCR1A = duty - 1;
  pinMode(9, OUTPUT);

  // Timer 2: an interrupt for each sample.
  TCCR2A = _BV(WGM21);
  TCCR2B = _BV(CS22) | _BV(CS21) | _BV(CS20);
  OCR2A = F_CPU / 1024 / RATE_HZ - 1;
  TIMSK2 = _BV(OCIE2A);
}

void loop() {
  receiveStimuli();
  sendFrames();
  sleep_mode();  // Until the next interrupt.
}
