package xlsx

import (
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
)

// link leads from one part to another.
type link struct {
	ID     string `xml:"Id,attr"`
	Type   string `xml:"Type,attr"`
	Target string `xml:"Target,attr"`
}

type links []link

func (a *archive) linksOf(part string) (links, error) {
	folder, base := path.Split(part)
	var list struct {
		Links links `xml:"Relationship"`
	}
	if err := a.decode(folder+"_rels/"+base+".rels", &list); err != nil {
		return nil, err
	}
	for i, l := range list.Links {
		if !strings.HasPrefix(l.Target, "/") {
			l.Target = path.Join(folder, l.Target)
		}
		list.Links[i].Target, list.Links[i].Type = partName(l.Target), path.Base(l.Type)
	}
	return list.Links, nil
}

// to returns the part of a type, or "".
func (all links) to(kind string) string {
	if i := slices.IndexFunc(all, func(l link) bool { return l.Type == kind }); i >= 0 {
		return all[i].Target
	}
	return ""
}

// tab is a sheet as the workbook lists it.
type tab struct {
	Name string
	// Part is empty for a chart or the like, which has no cells.
	Part   string
	Hidden bool
}

// outline is what a workbook's cells need to be understood.
type outline struct {
	StringsPart string
	// IsDate is by style. From1904 is the calendar of old Macs.
	IsDate   []bool
	From1904 bool
	// Uncalculated means that the writer left formulas for a spreadsheet program to work out.
	Uncalculated bool
}

func (a *archive) readOutline() (o outline, tabs []tab, err error) {
	top, err := a.linksOf("")
	if err != nil {
		return o, nil, err
	}
	main := top.to("officeDocument")
	if path.Ext(main) == ".bin" {
		return o, nil, fault.New(a.file.Path, "this is a binary Excel workbook (.xlsb), which is not read; save it as .xlsx or CSV")
	}
	parts, err := a.linksOf(main)
	if err != nil {
		return o, nil, err
	}
	var book workbookXML
	if err := a.decode(main, &book); err != nil {
		return o, nil, err
	}
	for _, listed := range book.Sheets {
		i := slices.IndexFunc(parts, func(l link) bool { return l.ID == listed.ID })
		if i < 0 {
			return o, nil, a.damaged(main, fmt.Errorf("sheet %s has no part", fault.Quote(listed.Name)))
		}
		tabs = append(tabs, tab{Name: listed.Name, Hidden: listed.State != "" && listed.State != "visible"})
		if parts[i].Type == "worksheet" {
			tabs[len(tabs)-1].Part = parts[i].Target
		}
	}
	o = outline{StringsPart: parts.to("sharedStrings"), From1904: book.Settings.From1904, Uncalculated: book.Calculation.IsDue}
	if styles := parts.to("styles"); a.parts[styles] != nil {
		o.IsDate, err = a.dateStyles(styles)
	}
	return o, tabs, err
}

// workbookXML is what is needed of the main part. excelize would unpack every sheet to read it.
type workbookXML struct {
	Sheets []struct {
		Name  string `xml:"name,attr"`
		ID    string `xml:"id,attr"`
		State string `xml:"state,attr"`
	} `xml:"sheets>sheet"`
	Settings struct {
		From1904 bool `xml:"date1904,attr"`
	} `xml:"workbookPr"`
	Calculation struct {
		IsDue bool `xml:"fullCalcOnLoad,attr"`
	} `xml:"calcPr"`
}
