// A worker, because a browser slows a hidden tab's own timers to one a minute, and its title must still raise alarms.
setInterval(() => postMessage(null), 1000);
