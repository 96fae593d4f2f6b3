package ifc

import (
	"cmp"
	"context"
	"slices"
	"strconv"
	"strings"

	"github.com/heatcheck/heatcheck/internal/step"
	"github.com/heatcheck/heatcheck/model"
)

// The places of attributes, which are the same in every schema that has them.
const (
	nameAt   = 2
	flowAt   = 7
	mediumAt = 8
	systemAt = 9
)

func (w *worker) ports(n node) []model.Port {
	var buffer, peerBuffer [8]node
	var ports []model.Port
	attached := w.related(n, linkPort, buffer[:0])
	for _, p := range attached {
		if !w.nodeClass(p).isPort {
			continue
		}
		mark := len(w.values)
		port := w.port(p)
		for _, peer := range w.related(p, linkPeer, peerBuffer[:0]) {
			if !w.nodeClass(peer).isPort || w.size.tooLarge() {
				continue
			}
			other, element := w.port(peer), ""
			if owner := w.ownerOf(peer); owner != noNode {
				element = w.name(owner)
			}
			w.count(element)
			port.Peers = append(port.Peers, model.Peer{Flow: other.Flow, Medium: other.Medium, Element: element})
		}
		w.values = w.values[:mark]
		if ports == nil {
			ports = make([]model.Port, 0, len(attached))
		}
		if ports = append(ports, port); !w.count(port.Name) {
			break
		}
	}
	return ports
}

func (w *worker) port(n node) model.Port {
	rec := w.load(w.records[n])
	rec.values = rec.values[:min(len(rec.values), len(rec.class.Attributes))]
	return model.Port{
		Name: w.Text(rec.value(nameAt)), Flow: w.word(rec.value(flowAt)),
		Medium: w.word(rec.value(mediumAt)), System: w.word(rec.value(systemAt)),
	}
}

func (w *worker) ownerOf(port node) node {
	if owner := w.parent(port, linkHost); owner != noNode {
		return owner
	}
	return w.parent(port, linkOwner)
}

// keyPorts gives each covered port a key that survives an export, as its
// GlobalId does not. A port whose GlobalId is itself a finding keeps it.
func (r *reader) keyPorts(ctx context.Context) error {
	var ports []node
	for n, o := range r.objects {
		if o != nil && r.nodeClass(node(n)).isPort && validGlobalID(o.GlobalID) {
			ports = append(ports, node(n))
		}
	}
	if len(ports) == 0 {
		return nil
	}
	uses := make(map[string]int, len(ports))
	for _, o := range r.objects {
		if o != nil {
			uses[o.GlobalID]++
		}
	}
	stems := make([]string, len(ports))
	err := r.each(ctx, len(ports), func(w *worker, i int) {
		if port := r.objects[ports[i]]; uses[port.GlobalID] == 1 {
			if owner := w.elementOf(ports[i]); owner != noNode {
				stems[i] = w.keyOf(owner) + "/" + port.Name + "/"
			}
		}
	})
	namesakes := make(map[string][]*model.Object, len(ports))
	for i, stem := range stems {
		if port := r.objects[ports[i]]; stem != "" {
			port.LocalKey, namesakes[stem] = stem, append(namesakes[stem], port)
		}
	}
	for _, group := range namesakes {
		sortByContent(group)
		for i, port := range group {
			port.LocalKey += strconv.Itoa(i + 1)
		}
	}
	return err
}

// elementOf returns a port's owner, through any ports that it is nested in.
func (w *worker) elementOf(port node) node {
	for range step.MaxDepth {
		if port = w.ownerOf(port); port == noNode || !w.nodeClass(port).isPort {
			return port
		}
	}
	return noNode
}

func (w *worker) keyOf(n node) string {
	return w.keys.get(w.records[n], func() string {
		if o := w.objects[n]; o != nil {
			return o.Key()
		}
		if o := w.outline(n).object; o.GlobalID != "" {
			return o.Key()
		}
		return w.object(n).Key()
	})
}

func sortByContent(group []*model.Object) {
	if len(group) == 1 {
		return
	}
	digests := make(map[*model.Object]model.Digest, len(group))
	for _, o := range group {
		digests[o] = model.Group{o}.Digest()
	}
	slices.SortFunc(group, func(a, b *model.Object) int {
		x, y := digests[a], digests[b]
		return cmp.Or(slices.Compare(x[:], y[:]), cmp.Compare(a.GlobalID, b.GlobalID))
	})
}

func validGlobalID(id string) bool {
	const alphabet = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz_$"
	return len(id) == 22 && id[0] >= '0' && id[0] <= '3' && strings.Trim(id, alphabet) == ""
}
