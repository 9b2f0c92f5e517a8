// Prints the CPU seconds that avr8js takes for one second of an Arduino Uno, with nothing on its
// pins. Usage: node avr8js_time.js AVR8JS_FOLDER FLASH.bin SECONDS
'use strict';
const fs = require('fs');

const CLOCK_HZ = 16e6;
const ROUNDS = 6; // the quickest counts, so the compiler's warming up does not

const [folder, image, seconds] = process.argv.slice(2);
const {avrInstruction, ...avr} = require(folder);

const flash = new Uint8Array(32768);
flash.set(fs.readFileSync(image));
const cpu = new avr.CPU(new Uint16Array(flash.buffer));

// Only what the sketches cannot run without: the ports, the timer of millis(), and the SPI.
for (const config of [avr.portBConfig, avr.portCConfig, avr.portDConfig])
    new avr.AVRIOPort(cpu, config);
new avr.AVRTimer(cpu, avr.timer0Config);
new avr.AVRSPI(cpu, avr.spiConfig, CLOCK_HZ);

/** @returns {number} the CPU seconds that the next SECONDS take */
function timeRound()
{
    const start = process.cpuUsage();
    for (const end = cpu.cycles + Math.round(Number(seconds) * CLOCK_HZ); cpu.cycles < end;) {
        avrInstruction(cpu);
        cpu.tick();
    }
    const {user, system} = process.cpuUsage(start);
    return (user + system) / 1e6;
}

console.log(Math.min(...Array.from({length : ROUNDS}, timeRound)) / Number(seconds));
