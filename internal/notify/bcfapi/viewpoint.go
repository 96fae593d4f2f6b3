package bcfapi

import (
	"context"
	"fmt"
	"net/http"
	"net/url"
	"slices"

	"github.com/heatcheck/heatcheck/internal/bcf"
	"github.com/heatcheck/heatcheck/internal/httpclient"
	"github.com/heatcheck/heatcheck/internal/notify"
)

type component struct {
	GUID string `json:"ifc_guid"`
}

// show gives a topic a viewpoint on the issue's elements. Viewpoints cannot be
// changed, so it adds one only if none selects them all.
func (t *Tracker) show(ctx context.Context, ref string, want *notify.Issue) error {
	if len(want.Violations) == 0 {
		return nil
	}
	view := bcf.ViewOf(want.Violations)
	selection := []component{}
	for _, id := range view.Selection {
		selection = append(selection, component{id})
	}
	path := topicPath(ref) + "/viewpoints"
	if shown, err := t.selects(ctx, path, selection); shown || err != nil {
		return err
	}
	snapshot, err := bcf.Snapshot(want.Violations)
	if err != nil {
		return fmt.Errorf("draw the snapshot: %w", err)
	}
	body := map[string]any{
		"perspective_camera": &view.Camera,
		"snapshot":           map[string]any{"snapshot_type": "png", "snapshot_data": snapshot},
		// Left out, the default visibility would hide the whole model.
		"components": map[string]any{"selection": selection, "visibility": map[string]bool{"default_visibility": true}},
	}
	if t.project.version == bcf.Version30 {
		body["guid"] = view.GUID(ref)
	} else {
		view.Camera.AspectRatio = 0
	}
	err = t.call(ctx, "add a viewpoint", http.MethodPost, path, body, nil)
	if httpclient.Verdict(err).Status == http.StatusConflict {
		return nil
	}
	return err
}

func (t *Tracker) selects(ctx context.Context, path string, wanted []component) (bool, error) {
	var viewpoints []struct{ GUID string }
	if err := t.call(ctx, "list viewpoints", http.MethodGet, path, nil, &viewpoints); err != nil {
		return false, err
	}
	for _, viewpoint := range slices.Backward(viewpoints) {
		var has struct{ Selection []component }
		err := t.call(ctx, "read a selection", http.MethodGet, path+"/"+url.PathEscape(viewpoint.GUID)+"/selection", nil, &has)
		if err != nil && httpclient.Verdict(err).Status != http.StatusNotFound {
			return false, err
		}
		if !slices.ContainsFunc(wanted, func(c component) bool { return !slices.Contains(has.Selection, c) }) {
			return true, nil
		}
	}
	return false, nil
}
