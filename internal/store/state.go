package store

import (
	"context"
	"database/sql"
	"fmt"
	"slices"
	"strings"

	"github.com/heatcheck/heatcheck/model"
	"github.com/heatcheck/heatcheck/pipeline"
)

const (
	detailBasis = "basis"
	detailTerms = "terms"
)

// State returns a model's stored state. Each call on it reads what is committed then.
func (db *DB) State(ctx context.Context, modelName string) pipeline.State {
	if !db.postgres {
		ctx = context.WithoutCancel(ctx) // see Write
	}
	return state{ctx, db, modelName}
}

type state struct {
	ctx  context.Context
	db   *DB
	name string
}

func (s state) Head() (head pipeline.Head, err error) {
	err = s.db.Query(s.ctx, `SELECT 'head', head FROM models WHERE name = ?
		UNION ALL SELECT kind, body FROM model_details WHERE model = ?`, []any{s.name, s.name}, func(row Row) error {
		var kind string
		var body []byte
		if err := row.Scan(&kind, &body); err != nil {
			return err
		}
		switch kind {
		case detailBasis:
			return s.decode(body, &head.Basis)
		case detailTerms:
			return s.decode(body, &head.Terms)
		default:
			return s.decode(body, &head)
		}
	})
	return head, err
}

func (s state) Settled(a pipeline.Attempt) (bool, error) {
	return s.db.Get(s.ctx, "SELECT 1 FROM commits WHERE model = ? AND commit_id = ? AND (applied = 1 OR attempt = ?) LIMIT 1",
		[]any{s.name, a.Commit, a.Number}, new(int))
}

func (s state) Parts(a pipeline.Attempt) (parts []*model.Change, err error) {
	err = s.db.Query(s.ctx, "SELECT value FROM parts WHERE model = ? AND commit_id = ? AND attempt = ?",
		[]any{s.name, a.Commit, a.Number}, func(row Row) error {
			var value sql.RawBytes
			if err := row.Scan(&value); err != nil {
				return err
			}
			parts = append(parts, new(model.Change))
			return s.decode(value, parts[len(parts)-1])
		})
	return parts, err
}

func (s state) Stamps(keys []string) (map[string]pipeline.Stamp, error) {
	stamps := make(map[string]pipeline.Stamp, len(keys))
	return stamps, s.byKey("SELECT key, digest, is_type FROM objects WHERE model = ?", "key", keys, func(row Row) error {
		var key string
		var digest sql.RawBytes
		var stamp pipeline.Stamp
		err := row.Scan(&key, &digest, &stamp.IsType)
		copy(stamp.Digest[:], digest)
		stamps[key] = stamp
		return err
	})
}

func (s state) Entries(keys []string) (map[string]*pipeline.Entry, error) {
	entries := make(map[string]*pipeline.Entry, len(keys))
	return entries, s.byKey("SELECT key, digest, is_type, file, body FROM objects WHERE model = ?", "key", keys, func(row Row) error {
		var key string
		var digest, file, body sql.RawBytes
		entry := new(pipeline.Entry)
		if err := row.Scan(&key, &digest, &entry.IsType, &file, &body); err != nil {
			return err
		}
		copy(entry.Digest[:], digest)
		entry.File = string(file)
		entries[key] = entry
		var err error
		if entry.Group, err = unpack(body); err != nil {
			return s.damaged(err)
		}
		return nil
	})
}

func (s state) Occurrences(typeKeys []string) (map[string][]string, error) {
	users := make(map[string][]string, len(typeKeys))
	visit := func(row Row) error {
		var key, named string
		err := row.Scan(&key, &named)
		for typeKey := range strings.SplitSeq(named, "\n") {
			if _, asked := users[typeKey]; asked {
				users[typeKey] = append(users[typeKey], key)
			}
		}
		return err
	}
	for _, typeKey := range typeKeys {
		users[typeKey] = nil
	}
	if err := s.byKey("SELECT key, type_key FROM objects WHERE model = ? AND type_key IS NOT NULL", "type_key", typeKeys, visit); err != nil {
		return nil, err
	}
	return users, s.byKey("SELECT key, more_types FROM objects WHERE model = ? AND more_types IS NOT NULL", "", nil, visit)
}

// violationValue selects the result that holds a row of the violations t.
const violationValue = "(SELECT value FROM results r WHERE r.model = t.model AND r.seq = t.seq)"

func (s state) Violations(keys []string) (map[string][]*model.Violation, error) {
	open := map[string][]*model.Violation{}
	return open, s.byKey("SELECT "+violationValue+" FROM violations t WHERE model = ?", "object_key", keys, func(row Row) error {
		var value sql.RawBytes
		if err := row.Scan(&value); err != nil {
			return err
		}
		v, err := s.violation(value)
		if err == nil {
			open[v.ObjectKey()] = append(open[v.ObjectKey()], v)
		}
		return err
	})
}

func (s state) violation(value []byte) (*model.Violation, error) {
	result, err := model.DecodeResult(value)
	if err != nil {
		return nil, s.damaged(err)
	}
	return result.Data.Violation, nil
}

// byKey runs a query on the model, for the given values of a column or, with nil, for all.
func (s state) byKey(query, column string, keys []string, visit func(Row) error) error {
	if keys == nil {
		return s.db.Query(s.ctx, query, []any{s.name}, visit)
	}
	for chunk := range slices.Chunk(keys, 5000) {
		condition, arg := s.db.In(column, chunk)
		if err := s.db.Query(s.ctx, query+" AND "+condition, []any{s.name, arg}, visit); err != nil {
			return err
		}
	}
	return nil
}

func (s state) decode(body []byte, into any) error {
	if err := model.Unmarshal(body, into); err != nil {
		return s.damaged(err)
	}
	return nil
}

func (s state) damaged(err error) error {
	return fmt.Errorf("the stored state of model %q is damaged; run heatcheck replay --rebuild: %w", s.name, err)
}
