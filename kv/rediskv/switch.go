package rediskv

import (
	"context"
	"fmt"
	"time"

	"github.com/redis/rueidis"
)

// switchScript makes a draft current and lasting, and has the former generation expire. So at no moment
// do the keys of both last. It does nothing unless the draft is whole and listed.
//
// Its keys are the catalog, the draft's buckets, and the former generation's.
const switchScript = `
local draft, number, buckets, fields, keep = ARGV[1], ARGV[2], tonumber(ARGV[3]), tonumber(ARGV[4]), ARGV[5]
for i = 2, buckets + 1 do
	fields = fields - redis.call('HLEN', KEYS[i])
end
if fields > 0 or redis.call('ZADD', KEYS[1], 'XX', 'CH', number, draft) == 0 then
	return 0
end
for i = 2, buckets + 1 do
	redis.call('PERSIST', KEYS[i])
end
for i = buckets + 2, #KEYS do
	redis.call('EXPIRE', KEYS[i], keep)
end
return 1`

// The server's other clients wait for the script, so it takes no more keys than this.
const mostScriptKeys = 100_000

// finish makes the draft current, unless it has been struck off or has lost keys.
func (d *draft) finish(ctx context.Context, keep time.Duration) error {
	// Whatever keeps the script from its work, the separate steps do that or say why.
	if !d.switchAtOnce(ctx, keep) {
		if err := d.hold(ctx, persist); err != nil {
			return err
		}
		err := d.insist(ctx, func() error {
			_, err := d.do(ctx, d.client.B().Zadd().Key(d.catalogKey()).Xx().ScoreMember().ScoreMember(float64(d.Number), d.ID).Build())
			return err
		})
		if err != nil {
			return err
		}
	}
	return d.insist(ctx, func() error {
		current, err := d.newest(ctx)
		if err == nil && current.ID != d.ID {
			return d.errOvertaken()
		}
		return err
	})
}

// switchAtOnce reports whether the script has made the switch. No step spans a cluster's nodes.
func (d *draft) switchAtOnce(ctx context.Context, keep time.Duration) bool {
	if d.client.Mode() == rueidis.ClientModeCluster || d.buckets+d.former.buckets > mostScriptKeys {
		return false
	}
	keys := []string{d.catalogKey()}
	for _, g := range []*generation{d.generation, d.former} {
		for bucket := range g.buckets {
			keys = append(keys, g.bucketKey(bucket))
		}
	}
	// With no time at all, the script itself would have to free them.
	life := seconds(max(keep, time.Second))
	var switched bool
	err := d.insist(ctx, func() (err error) {
		run := d.client.B().Eval().Script(switchScript).Numkeys(int64(len(keys))).Key(keys...).
			Arg(d.ID, fmt.Sprint(d.Number), fmt.Sprint(d.buckets), fmt.Sprint(d.stored.Load()), fmt.Sprint(life))
		switched, err = ask(ctx, d.server, d.client, run.Build(), rueidis.RedisResult.AsBool)
		return err
	})
	return err == nil && switched
}

func persist(b rueidis.Builder, key string) rueidis.Completed { return b.Persist().Key(key).Build() }
