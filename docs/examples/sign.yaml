# An Uno with an 8 by 32 matrix. Four shift registers hold the columns, and a ULN2803 sinks one row at a time.
format: 1
name: sign
mcu: {type: atmega328p, clock: 16 MHz, pins: arduino}
firmware: sign.ino
parts:
  DS1: {type: led-matrix, common: cathode, rows: row0..row7, columns: col0..col31}
  U1: {type: 74hc595, SER: 11, SRCLK: 13, RCLK: 10, OE: GND, Q: q0..q7, QS: carry1}
  U2: {type: 74hc595, SER: carry1, SRCLK: 13, RCLK: 10, OE: GND, Q: q8..q15, QS: carry2}
  U3: {type: 74hc595, SER: carry2, SRCLK: 13, RCLK: 10, OE: GND, Q: q16..q23, QS: carry3}
  U4: {type: 74hc595, SER: carry3, SRCLK: 13, RCLK: 10, OE: GND, Q: q24..q31, QS: nc}
  RN1: {type: resistor, value: 330 ohm, A: q0..q31, B: col0..col31}
  U5: {type: uln2803, IN: 2..9, OUT: row0..row7}
