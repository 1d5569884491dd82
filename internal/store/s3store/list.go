package s3store

import (
	"context"
	"errors"
	"net/url"
	"strings"
	"unicode/utf8"

	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/service/s3"
	"github.com/aws/aws-sdk-go-v2/service/s3/types"

	"github.com/switchboard-dynamics/switchboard/internal/store/objects"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
)

func (backend) List(ctx context.Context, dir string, skip storage.Skip) ([]storage.File, error) {
	return list(ctx, objects.Selection{Dir: dir, Skip: skip})
}

func (backend) Glob(ctx context.Context, pattern string, skip storage.Skip) ([]storage.File, error) {
	return objects.Glob(ctx, pattern, skip, list)
}

func list(ctx context.Context, wanted objects.Selection) (files []storage.File, err error) {
	dir, err := locate(ctx, wanted.Dir)
	if err != nil {
		return nil, err
	}
	prefix := objects.AsPrefix(dir.key)
	for query := (s3.ListObjectsV2Input{Prefix: new(prefix + wanted.Start)}); ; {
		page, err := dir.listPage(ctx, query)
		if err != nil {
			return nil, dir.describe(err)
		}
		relative := ""
		for _, listed := range page.Contents {
			var isBelow bool
			if relative, isBelow = strings.CutPrefix(*listed.Key, prefix); !isBelow {
				return nil, dir.describe(errors.New("the store lists this folder under another name; " +
					"does the path have two slashes in a row?"))
			}
			if !wanted.Takes(relative) {
				continue
			}
			file, err := dir.at(*listed.Key).file(listed.Size, listed.ETag)
			if err != nil {
				return nil, err
			}
			files = append(files, file)
		}
		if !*page.IsTruncated {
			storage.SortByPath(files)
			return files, nil
		}
		if next := aws.ToString(page.NextContinuationToken); next == "" || next == aws.ToString(query.ContinuationToken) {
			return nil, dir.describe(errors.New("the store cut the listing short, and gave no way to go on"))
		}
		query.ContinuationToken, query.StartAfter = page.NextContinuationToken, nil
		// A folder that is skipped, such as a table's log, may fill many more pages.
		if folder := wanted.Skip.Part(wanted.Dir, relative); folder != "" && strings.HasPrefix(relative, folder) {
			if end := folder + string(utf8.MaxRune); end > relative {
				query.ContinuationToken, query.StartAfter = nil, new(prefix+end)
			}
		}
	}
}

// listPage has keys sent escaped, since XML cannot hold all of them.
func (o s3Object) listPage(ctx context.Context, query s3.ListObjectsV2Input) (page *s3.ListObjectsV2Output, err error) {
	query.Bucket, query.EncodingType = &o.name, types.EncodingTypeUrl
	err = o.try(ctx, func(route s3Route) error {
		page, err = o.client.ListObjectsV2(ctx, &query, route)
		return err
	})
	if err != nil {
		return nil, err
	}
	if page.IsTruncated == nil {
		return nil, errors.New("the reply is no listing; is AWS_ENDPOINT_URL that of an S3 API?")
	}
	for i, listed := range page.Contents {
		key := aws.ToString(listed.Key)
		if page.EncodingType == types.EncodingTypeUrl {
			if key, err = url.QueryUnescape(key); err != nil {
				return nil, err
			}
		}
		page.Contents[i].Key = &key
	}
	return page, nil
}

// firstKey returns "" if no key has the prefix.
func (o s3Object) firstKey(ctx context.Context, prefix string) (string, error) {
	page, err := o.listPage(ctx, s3.ListObjectsV2Input{Prefix: &prefix, MaxKeys: new(int32(1))})
	if err != nil || len(page.Contents) == 0 {
		return "", err
	}
	return *page.Contents[0].Key, nil
}
