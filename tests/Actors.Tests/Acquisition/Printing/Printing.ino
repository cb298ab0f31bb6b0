// Logs two photodiodes, as a first sketch does.
void setup() {
  Serial.begin(9600);
  Serial.println("Photodiode logger v1.2");
  Serial.println("time (ms), A0, A1");
}

int count = 0;

void loop() {
  Serial.print("t=");
  Serial.print(millis());
  Serial.print(" ms  A0: ");
  Serial.print(analogRead(A0));
  Serial.print("  A1: ");
  Serial.println(analogRead(A1));
  delay(50);

  count++;
  if (count == 40) {
    Serial.println("Saving...");
    delay(500);
  }
}
