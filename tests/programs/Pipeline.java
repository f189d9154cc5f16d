// SPDX-License-Identifier: LGPL-2.1-or-later
// Threads hand numbers through a small queue and a monitor while the collector is kept busy.

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;

public class Pipeline {
    private static final int WORKERS = 6;
    private static final int ITEMS = 20000;
    private static final BlockingQueue<long[]> queue = new ArrayBlockingQueue<>(4);
    private static long total;

    private static synchronized void add(long value) {
        total += value * value;
    }

    private static Void consume() throws InterruptedException {
        for (long[] item; (item = queue.poll(1, TimeUnit.HOURS)).length > 0; ) {
            add(item[0]);
        }
        return null;
    }

    public static void main(String[] arguments) throws Exception {
        ExecutorService pool = Executors.newFixedThreadPool(WORKERS);
        List<Future<Void>> workers = new ArrayList<>();
        for (int i = 0; i < WORKERS; i++) {
            workers.add(pool.submit(Pipeline::consume));
        }
        for (int i = 0; i < ITEMS + WORKERS; i++) {
            long[] item = new long[i < ITEMS ? 1024 : 0];
            java.util.Arrays.fill(item, i);
            queue.put(item);
        }
        for (Future<Void> worker : workers) {
            worker.get();
        }
        pool.shutdown();
        System.out.println(total);
    }
}
