// SPDX-License-Identifier: LGPL-2.1-or-later
// Worker threads take turns through Atomics.wait, while libuv's pool derives keys.
'use strict';

const crypto = require('crypto');
const { once } = require('events');
const { promisify } = require('util');
const { Worker, isMainThread, workerData } = require('worker_threads');

const WORKERS = 4;
const TURNS = 2000;
const [TURN, DIGEST] = [0, 1];

function takeTurns({ shared, index }) {
  for (let mine = index; mine < TURNS; mine += WORKERS) {
    for (let turn; (turn = Atomics.load(shared, TURN)) !== mine; ) {
      Atomics.wait(shared, TURN, turn);
    }
    shared[DIGEST] = Math.imul(shared[DIGEST], 31) + mine;
    Atomics.add(shared, TURN, 1);
    Atomics.notify(shared, TURN);
  }
}

async function main() {
  const shared = new Int32Array(new SharedArrayBuffer(8));
  const exits = Array.from({ length: WORKERS }, (_, index) =>
    once(new Worker(__filename, { workerData: { shared, index } }), 'exit'));
  const keys = await Promise.all(Array.from({ length: 500 }, (_, index) =>
    promisify(crypto.pbkdf2)(String(index), 'salt', 50, 32, 'sha256')));
  await Promise.all(exits);
  console.log(shared[DIGEST], crypto.createHash('sha256').update(Buffer.concat(keys)).digest('hex'));
}

if (isMainThread) {
  main();
} else {
  takeTurns(workerData);
}
